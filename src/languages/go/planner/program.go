// Adds blocks to the program one by one. Go's type checker says which of them can stay.

package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"sort"
	"strings"
)

type program struct {
	packages *packages
	files    *token.FileSet
	runtime  *ast.File
	blocks   []*block

	bindings   map[string]*binding
	dotImports []string
	aliases    map[string]string
	taken      map[string]bool
	suffixes   int
}

// problem keeps a block out of the program.
type problem struct {
	row     int
	message string
	// excuse says why this only shows that the block is a fragment.
	excuse string
	// isDrift is set if the module lacks what the block wants of it, which no excuse covers.
	isDrift bool
}

// checked is the program as the type checker saw it.
type checked struct {
	*rendering
	file   *ast.File
	info   *types.Info
	main   *types.Package
	errors []types.Error
}

func newProgram(job job, packages *packages) (p *program, err error) {
	p = &program{packages: packages, files: token.NewFileSet()}
	p.bindings, p.aliases, p.taken = map[string]*binding{}, map[string]string{}, map[string]bool{}
	if _, err = packages.Import("fmt"); err == nil {
		p.runtime, err = parser.ParseFile(p.files, "mdrun_runtime.go", job.Runtime, parser.SkipObjectResolution)
	}
	if err == nil {
		keepSignatures(p.runtime)
	}
	return p, err
}

// keepSignatures spares the type checker the runtime's own code, which it would read again for each block.
func keepSignatures(file *ast.File) {
	var kept []ast.Decl
	for _, declaration := range file.Decls {
		if function, ok := declaration.(*ast.FuncDecl); ok {
			function.Body.List = []ast.Stmt{&ast.ForStmt{Body: &ast.BlockStmt{}}}
			kept = append(kept, function)
		}
	}
	file.Decls, file.Imports = kept, nil
}

func (p *program) add(b *block) verdict {
	if wrong := b.syntaxError; wrong != nil {
		for _, name := range assignedNames(b.Code) {
			p.bindings[name] = &binding{block: b}
		}
		return judge(b, []problem{{row: wrong.Row, message: wrong.Message, excuse: "it does not parse: " + wrong.Message}})
	}
	b.names, b.packages = map[*ast.Ident]string{}, map[string]bool{}
	b.needs, b.uses, b.values = map[*block]bool{}, map[*block]bool{}, map[ast.Stmt]bool{}
	problems := append(p.resolveImports(b), p.resolveFreeNames(b)...)
	declared := p.declare(b)

	p.blocks = append(p.blocks, b)
	result := p.check(b)
	if result.findValues(b) {
		result = p.check(b)
	}
	outcome := judge(b, append(problems, p.problemsIn(result, b)...))
	if outcome.Message == "" {
		outcome = p.holdForHazard(b)
	}
	if outcome.Message != "" {
		p.blocks = p.blocks[:len(p.blocks)-1]
	}
	for name, binding := range declared {
		p.bindings[name] = binding
		if outcome.Message == "" {
			binding.object = result.lookUp(binding.name, b)
		}
	}
	return outcome
}

func judge(b *block, problems []problem) verdict {
	for _, one := range problems {
		if one.isDrift {
			return verdict{Row: one.row, Message: one.message}
		}
	}
	for _, one := range problems {
		if one.excuse != "" && contains(b.MayHold, "fragment") {
			return verdict{Hold: "fragment", Row: one.row, Message: one.excuse}
		}
	}
	if len(problems) == 0 {
		return verdict{}
	}
	sort.SliceStable(problems, func(a, b int) bool { return problems[a].row < problems[b].row })
	return verdict{Row: problems[0].row, Message: problems[0].message}
}

// check takes the whole program, of which only the last block has changed.
func (p *program) check(last *block) *checked {
	last.editor = instrument(last)
	c := &checked{rendering: p.render(), info: &types.Info{Types: map[ast.Expr]types.TypeAndValue{}}}
	var err error
	if c.file, err = parser.ParseFile(p.files, "mdrun_blocks.go", c.text.String(), parser.SkipObjectResolution); err != nil {
		c.errors = append(c.errors, types.Error{Msg: err.Error()})
	}
	config := types.Config{Importer: p.packages, Error: func(err error) { c.errors = append(c.errors, err.(types.Error)) }}
	c.main, _ = config.Check("main", p.files, []*ast.File{p.runtime, c.file}, c.info)
	return c
}

// findValues notes the block's expression statements that have a value, and tells whether there are any.
func (c *checked) findValues(b *block) bool {
	ast.Inspect(c.file, func(node ast.Node) bool {
		if statement, ok := node.(*ast.ExprStmt); ok && c.info.Types[statement.X].IsValue() {
			if original := c.statements[int(statement.Pos()-c.file.Pos())]; original.block == b {
				b.values[original.statement] = true
			}
		}
		return true
	})
	return len(b.values) > 0
}

func (c *checked) lookUp(name string, b *block) types.Object {
	end := c.file.Pos() + token.Pos(c.ends[b])
	_, object := c.main.Scope().Innermost(end).LookupParent(name, end)
	return object
}

// problemsIn tells the type errors apart by the code that they point at, as their words change between versions of Go.
func (p *program) problemsIn(c *checked, b *block) (problems []problem) {
	for _, err := range c.errors {
		one := problem{row: b.ownRow(p.files.Position(err.Pos).Line), message: plainNames(err.Msg)}
		ast.Inspect(c.file, func(node ast.Node) bool {
			if node == nil || err.Pos < node.Pos() || err.Pos > node.End() {
				return false
			}
			switch node := node.(type) {
			case *ast.SelectorExpr:
				if owner := ownerOf(c.info.TypeOf(node.X)); owner != nil && err.Pos == node.Sel.Pos() {
					one.isDrift = p.packages.module.owns(owner.Path())
					if owner == c.main {
						one.excuse = "it uses " + node.Sel.Name + ", which no block that ran defines"
					}
				}
			case *ast.FuncDecl:
				if err.Pos == node.Name.Pos() && node.Body != nil {
					one.excuse = "it is an alternative to an earlier " + plainNames(node.Name.Name)
				}
			case *ast.BlockStmt:
				if err.Pos == node.Rbrace {
					one.excuse = "it leaves out the end of a function"
				}
			case *ast.BranchStmt:
				one.excuse = "it is the inside of a loop"
			}
			return true
		})
		problems = append(problems, one)
	}
	return append(append(problems, signaturesIn(b)...), p.missingEmbeds(b)...)
}

// signaturesIn finds the functions without a body, which the type checker of some versions takes for assembly.
func signaturesIn(b *block) (problems []problem) {
	for _, declaration := range b.file.Decls {
		if function, ok := declaration.(*ast.FuncDecl); ok && function.Body == nil {
			excuse := "it only shows the signature of " + function.Name.Name
			problems = append(problems, problem{row: b.row(function.Pos()), message: "missing function body", excuse: excuse})
		}
	}
	return problems
}

// missingEmbeds finds what the type checker does not look for, and what would fail the whole build.
func (p *program) missingEmbeds(b *block) (problems []problem) {
	for _, group := range b.file.Comments {
		for _, comment := range group.List {
			if !strings.HasPrefix(comment.Text, embedDirective) {
				continue
			}
			for _, word := range strings.Fields(comment.Text)[1:] {
				pattern := strings.TrimPrefix(strings.Trim(word, "\"`"), "all:")
				if found, _ := filepath.Glob(pattern); found == nil {
					excuse := "it embeds " + pattern + ", a file that the document does not give"
					problems = append(problems, problem{row: b.row(comment.Pos()), message: "no file matches " + pattern, excuse: excuse})
				}
			}
		}
	}
	return problems
}

// ownerOf is the package that declares a type, or the type that it points to.
func ownerOf(t types.Type) *types.Package {
	if pointer, ok := t.(*types.Pointer); ok {
		t = pointer.Elem()
	}
	if named, ok := t.(interface{ Obj() *types.TypeName }); ok {
		return named.Obj().Pkg()
	}
	return nil
}
