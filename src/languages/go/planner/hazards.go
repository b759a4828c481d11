// Finds the calls into the standard library that an unmarked example should not make unasked.

package main

import (
	"go/ast"
	"go/token"
	"net/url"
	"os"
	"strconv"
	"strings"
)

var (
	serving    = []string{"ListenAndServe", "ListenAndServeTLS", "Serve", "ServeTLS"}
	requesting = []string{"Get", "Head", "Post", "PostForm", "NewRequest", "NewRequestWithContext"}
	writing    = []string{"Chmod", "Chown", "Create", "Mkdir", "MkdirAll", "Remove", "RemoveAll", "Rename", "Symlink", "Truncate", "WriteFile"}
)

// holdForHazard also counts the calls in the declarations that a block uses. Those harm nothing by themselves.
func (p *program) holdForHazard(b *block) verdict {
	runs := b.runs()
	for _, declaration := range b.file.Decls {
		found := p.hazardsIn(declaration, b)
		b.hazards = append(b.hazards, found...)
		_, isVariable := declaration.(*ast.GenDecl)
		runs = runs || isVariable && len(found) > 0
	}
	for _, earlier := range p.blocks {
		if b.uses[earlier] && !earlier.runs() {
			b.hazards = append(b.hazards, earlier.hazards...)
		}
	}
	for _, hazard := range b.hazards {
		if runs && contains(b.MayHold, hazard.Hold) {
			hazard.Row = b.ownRow(hazard.Row)
			return hazard
		}
	}
	return verdict{}
}

func (p *program) hazardsIn(root ast.Node, b *block) (found []verdict) {
	var background ast.Node
	ast.Inspect(root, func(node ast.Node) bool {
		if _, ok := node.(*ast.GoStmt); ok && (background == nil || node.Pos() > background.End()) {
			background = node
		}
		inBackground := background != nil && node != nil && node.End() <= background.End()
		if !inBackground && neverEnds(node) {
			found = append(found, verdict{Hold: "fragment", Row: b.row(node.Pos()), Message: "it runs until it is stopped"})
		}
		if call, ok := node.(*ast.CallExpr); ok {
			if hazard := p.hazardOf(call, b, inBackground); hazard.Hold != "" {
				hazard.Row = b.row(call.Pos())
				found = append(found, hazard)
			}
		}
		return true
	})
	return found
}

// neverEnds is true of `select {}`, and of a `for {` with no way out.
func neverEnds(node ast.Node) bool {
	if waiting, ok := node.(*ast.SelectStmt); ok {
		return len(waiting.Body.List) == 0
	}
	loop, ok := node.(*ast.ForStmt)
	if !ok || loop.Cond != nil {
		return false
	}
	mayEnd := false
	ast.Inspect(loop.Body, func(node ast.Node) bool {
		branch, isBranch := node.(*ast.BranchStmt)
		_, isReturn := node.(*ast.ReturnStmt)
		mayEnd = mayEnd || isReturn || isBranch && (branch.Tok != token.CONTINUE || branch.Label != nil)
		return true
	})
	return !mayEnd
}

func (p *program) hazardOf(call *ast.CallExpr, b *block, inBackground bool) verdict {
	selector, ok := call.Fun.(*ast.SelectorExpr)
	if !ok {
		return verdict{}
	}
	name := selector.Sel.Name
	qualifier, _ := selector.X.(*ast.Ident)
	isFrom := func(path string) bool { return b.names[qualifier] != "" && b.names[qualifier] == p.aliases[path] }
	switch {
	case !inBackground && contains(serving, name) && (isFrom("net/http") || strings.HasPrefix(name, "Listen")):
		return verdict{Hold: "fragment", Message: "it serves until it is stopped"}
	case isFrom("os/exec") && strings.HasPrefix(name, "Command"):
		return verdict{Hold: "system", Message: "it starts another program"}
	}
	for _, text := range stringsAmong(call.Args) {
		address, err := url.Parse(text)
		if isFrom("net") && strings.HasPrefix(name, "Dial") && strings.Contains(text, ":") {
			address, err = url.Parse("//" + text)
		} else if !isFrom("net/http") || !contains(requesting, name) {
			address = nil
		}
		if err == nil && address != nil && !isLoopback(address.Hostname()) {
			return verdict{Hold: "publish", Message: "it connects to " + address.Hostname()}
		}
		if (isFrom("os") || isFrom("io/ioutil")) && contains(writing, name) && isOutside(text) {
			return verdict{Hold: "system", Message: "it writes to " + text}
		}
	}
	return verdict{}
}

func stringsAmong(arguments []ast.Expr) (texts []string) {
	for _, argument := range arguments {
		if literal, ok := argument.(*ast.BasicLit); ok && literal.Kind == token.STRING {
			text, _ := strconv.Unquote(literal.Value)
			texts = append(texts, text)
		}
	}
	return texts
}

func isLoopback(host string) bool {
	return contains([]string{"", "localhost", "::1", "0.0.0.0"}, host) || strings.HasPrefix(host, "127.")
}

func isOutside(path string) bool {
	for _, temporary := range []string{os.TempDir(), "/tmp", "/var/tmp", "/dev"} {
		if strings.HasPrefix(path, strings.TrimSuffix(temporary, "/")+"/") {
			return false
		}
	}
	return strings.HasPrefix(path, "/")
}
