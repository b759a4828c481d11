// Decides what each name in a block stands for. A name that is declared again gets a suffix, so that all blocks fit
// into one package and each sees the latest declaration before it.

package main

import (
	"fmt"
	"go/ast"
	"go/types"
	"regexp"
	"sort"
	"strings"
)

// suffixMark is a letter to Go, and one that no document has in a name.
const suffixMark = "ᐧ"

var suffix = regexp.MustCompile(suffixMark + `\d+`)

func plainNames(text string) string {
	return suffix.ReplaceAllString(text, "")
}

// binding is what a name means to later blocks: a package, or something that a block declared.
type binding struct {
	path    string
	block   *block
	name    string
	isLocal bool
	// object is nil if its block is not in the program.
	object types.Object
}

// resolveImports binds the block's imports, for later blocks too, and gives a problem for each that cannot be had.
func (p *program) resolveImports(b *block) (problems []problem) {
	for _, one := range b.imports {
		imported, err := p.packages.Import(one.path)
		if err != nil {
			problems = append(problems, p.importProblem(one.path, one.row))
			continue
		}
		switch one.name {
		case "_":
			b.packages[one.path] = false
		case ".":
			p.dotImports = append(p.dotImports, one.path)
		case "":
			p.bindings[imported.Name()] = &binding{path: one.path, block: b}
		default:
			p.bindings[one.name] = &binding{path: one.path, block: b}
		}
	}
	return problems
}

func (p *program) importProblem(path string, row int) problem {
	_, err := p.packages.Import(path)
	message := fmt.Sprintf("could not import %s: %v", path, err)
	switch {
	case path == "C":
		return problem{row: row, message: "mdrun cannot build a block that uses cgo", excuse: "it uses cgo"}
	case p.packages.module.owns(path):
		return problem{row: row, message: message, isDrift: true}
	}
	return problem{row: row, message: message, excuse: "it imports " + path + ", which is not installed"}
}

func (p *program) resolveFreeNames(b *block) (problems []problem) {
	for _, name := range namesInOrder(b.free) {
		use := b.free[name]
		row := b.row(use.idents[0].Pos())
		meaning := name + suffixMark + "0"
		known := p.bindings[name]
		if path := p.packageNamed(name, use, b); path != "" {
			meaning = p.aliasOf(path, name, b)
			problems = append(problems, p.missingExports(path, name, use, b)...)
		} else if known != nil && known.object != nil && !(known.isLocal && use.inFunction) {
			meaning = known.name
			b.uses[known.block] = true
			if known.isLocal {
				b.needs[known.block] = true
			}
		} else if known == nil && types.Universe.Lookup(name) != nil {
			meaning = name
		} else if path := p.dotImportOf(name); path != "" {
			meaning = p.aliasOf(path, "dot", b) + "." + name
		} else {
			excuse := "it uses " + name + ", which no block that ran defines"
			if known != nil && known.object != nil {
				excuse = "its declarations use " + name + ", which is a variable of other statements"
			}
			problems = append(problems, problem{row: row, message: "undefined: " + name, excuse: excuse})
		}
		for _, ident := range use.idents {
			b.names[ident] = meaning
		}
	}
	return problems
}

func namesInOrder(free map[string]*use) (names []string) {
	for name := range free {
		names = append(names, name)
	}
	sort.Slice(names, func(a, b int) bool { return free[names[a]].idents[0].Pos() < free[names[b]].idents[0].Pos() })
	return names
}

// packageNamed is the path of the package that a name stands for in a block, if it stands for one.
func (p *program) packageNamed(name string, use *use, b *block) string {
	known, implied := p.bindings[name], p.packages.implied(name, use)
	switch {
	case use.isBare:
		return ""
	case known == nil && implied == "":
		return p.packages.lacking(name, use)
	case known == nil:
		return implied
	case known.path != "" && (known.block == b || implied == "" || p.packages.exports(known.path, use.selectors)):
		return known.path
	case known.object != nil && hasMember(known.object, use.selectors[0]):
		return ""
	}
	// After `pot := pot.New()`, the next example starts with `pot.New()` again.
	return implied
}

func (p *program) missingExports(path, name string, use *use, b *block) (problems []problem) {
	if _, err := p.packages.Import(path); err != nil {
		return []problem{p.importProblem(path, b.row(use.idents[0].Pos()))}
	}
	for _, selected := range use.selected {
		if p.packages.module.owns(path) && !p.packages.exports(path, []string{selected.Name}) {
			message := fmt.Sprintf("undefined: %s.%s, which %s does not export", name, selected.Name, path)
			problems = append(problems, problem{row: b.row(selected.Pos()), message: message, isDrift: true})
		}
	}
	return problems
}

func (p *program) dotImportOf(name string) string {
	for _, path := range p.dotImports {
		if p.packages.exports(path, []string{name}) {
			return path
		}
	}
	return ""
}

// aliasOf gives each package one name in the program, which no variable can shadow.
func (p *program) aliasOf(path, name string, b *block) string {
	if p.aliases[path] == "" {
		p.aliases[path] = p.withSuffix(name)
	}
	b.packages[path] = true
	return p.aliases[path]
}

// declare names what the block declares at its top level, and gives the bindings for later blocks.
func (p *program) declare(b *block) map[string]*binding {
	declared := map[string]*binding{}
	objects := map[*ast.Object]bool{}
	add := func(object *ast.Object, isLocal bool) {
		objects[object] = true
		if declared[object.Name] == nil {
			declared[object.Name] = &binding{block: b, name: p.freshName(object.Name)}
		}
		declared[object.Name].isLocal = isLocal
	}
	// In the order of the text, so that the same blocks give the same program.
	visitNames(b.file, func(ident, _ *ast.Ident, _ bool) {
		if object := b.file.Scope.Lookup(ident.Name); object != nil {
			add(object, false)
		}
	})
	for _, statement := range b.body.List {
		for _, ident := range variablesOf(statement) {
			add(ident.Obj, true)
		}
	}
	visitNames(b.file, func(ident, _ *ast.Ident, isKey bool) {
		if objects[ident.Obj] || isKey && ident.Obj == nil && b.file.Scope.Lookup(ident.Name) != nil {
			b.names[ident] = declared[ident.Name].name
		}
	})
	p.findEntries(b)
	return declared
}

// findEntries lists the functions that Go or `go test` would call. An init is renamed, so that it runs in its turn.
func (p *program) findEntries(b *block) {
	var inits, others []string
	for _, declaration := range b.file.Decls {
		function, ok := declaration.(*ast.FuncDecl)
		if !ok || function.Recv != nil || function.Type.Params.NumFields()+function.Type.TypeParams.NumFields() > 0 {
			continue
		}
		if name := function.Name.Name; name == "init" {
			b.names[function.Name] = p.withSuffix(name)
			inits = append(inits, b.names[function.Name])
		} else if name == "main" || strings.HasPrefix(name, "Example") {
			others = append(others, b.nameOf(function.Name))
		}
	}
	b.entries = append(inits, others...)
}

func (p *program) freshName(name string) string {
	isReserved := name == "main" || name == "init" || contains(runtimeImports, name) || strings.HasPrefix(name, "mdrun")
	if p.taken[name] || isReserved || types.Universe.Lookup(name) != nil {
		return p.withSuffix(name)
	}
	p.taken[name] = true
	return name
}

func (p *program) withSuffix(name string) string {
	p.suffixes++
	return fmt.Sprint(name, suffixMark, p.suffixes)
}

func (b *block) nameOf(ident *ast.Ident) string {
	if name, ok := b.names[ident]; ok {
		return name
	}
	return ident.Name
}
