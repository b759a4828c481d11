// Writes the program. Each block's statements become a function. One that uses another's variables is a closure at the
// end of that other, which then runs the later blocks before it returns, so that its deferred calls wait for them.

package main

import (
	"fmt"
	"go/ast"
	"sort"
	"strings"
)

type rendering struct {
	text strings.Builder
	// statements holds the expression statements by their offsets in text, and ends the end of each block's statements.
	statements map[int]origin
	ends       map[*block]int
	inside     map[*block][]*block
}

type origin struct {
	block     *block
	statement ast.Stmt
}

func (p *program) render() *rendering {
	r := &rendering{statements: map[int]origin{}, ends: map[*block]int{}, inside: nest(p.blocks)}
	r.text.WriteString("package main\n")
	r.text.WriteString(p.importLines())
	for _, b := range p.blocks {
		r.copy(b, b.declarationsAt, b.declarationsEnd)
	}
	r.text.WriteString("\nfunc init() {")
	r.functions(nil)
	r.text.WriteString("\n}\n")
	return r
}

func (p *program) importLines() string {
	var lines []string
	for _, b := range p.blocks {
		for path, isNamed := range b.packages {
			line := fmt.Sprintf("import _ %q\n", path)
			if isNamed {
				line = fmt.Sprintf("import %s %q\n", p.aliases[path], path)
			}
			if !contains(lines, line) {
				lines = append(lines, line)
			}
		}
	}
	sort.Strings(lines)
	return strings.Join(lines, "")
}

// nest puts each block inside the latest that it needs, which must then lie inside the others that it needs.
func nest(blocks []*block) map[*block][]*block {
	inside, inherited := map[*block][]*block{}, map[*block][]*block{}
	for at := len(blocks) - 1; at >= 0; at-- {
		b := blocks[at]
		needs := inherited[b]
		for needed := range b.needs {
			needs = append(needs, needed)
		}
		var outer *block
		for _, needed := range needs {
			if outer == nil || needed.index > outer.index {
				outer = needed
			}
		}
		for _, needed := range needs {
			if needed != outer {
				inherited[outer] = append(inherited[outer], needed)
			}
		}
		inside[outer] = append(inside[outer], b)
	}
	return inside
}

func (r *rendering) functions(outer *block) {
	for _, b := range r.inside[outer] {
		fmt.Fprintf(&r.text, "\nmdrunDefine(%d, func() {", b.index)
		r.copy(b, b.offset(b.body.Lbrace)+1, b.offset(b.body.Rbrace))
		r.ends[b] = r.text.Len()
		for _, entry := range b.entries {
			fmt.Fprintf(&r.text, "%s();", entry)
		}
		r.functions(b)
		if len(r.inside[b]) > 0 {
			fmt.Fprintf(&r.text, "\nmdrunContinue(%d)", b.index)
		}
		r.text.WriteString("\n" + strings.Repeat("}", b.editor.scopes) + "})")
	}
}

// copy writes a stretch of a block's text with its edits.
func (r *rendering) copy(b *block, from, to int) {
	for _, one := range b.editor.edits {
		if one.start < from || one.start > to {
			continue
		}
		r.text.WriteString(b.text[from:one.start] + one.text)
		from = one.end
		if one.statement != nil {
			r.statements[r.text.Len()] = origin{b, one.statement}
		}
	}
	r.text.WriteString(b.text[from:to])
}
