// Reads a block, which may mix imports, declarations and statements, as a file that Go's parser takes.

package main

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/token"
	"strconv"
	"strings"
)

const embedDirective = "//go:embed "

type block struct {
	blockJob
	index int
	// text is the block sorted into a file: its imports, its declarations, and a function with its statements.
	text  string
	files *token.FileSet
	file  *ast.File
	// declarationsAt and declarationsEnd are offsets in text.
	declarationsAt, declarationsEnd int
	body                            *ast.BlockStmt
	syntaxError                     *verdict
	imports                         []importSpec
	// free holds the names that it uses and does not declare.
	free map[string]*use

	// The rest is known once its names are resolved.
	names    map[*ast.Ident]string
	packages map[string]bool
	// needs holds the blocks whose variables it uses, and uses those whose declarations it does.
	needs, uses map[*block]bool
	entries     []string
	hazards     []verdict
	// values holds the expression statements that give a value.
	values map[ast.Stmt]bool
	editor *editor
}

type importSpec struct {
	name, path string
	row        int
}

// piece is what lies between two semicolons outside all brackets.
type piece struct {
	text  string
	row   int
	first token.Token
	names []string
}

func parseBlock(index int, job blockJob, source string, later []blockJob) *block {
	b := &block{blockJob: job, index: index, files: token.NewFileSet()}
	pieces, err := split(job)
	if err == nil {
		b.assemble(pieces, source, later)
		b.file, err = parser.ParseFile(b.files, "", b.text, parser.ParseComments)
	}
	var list scanner.ErrorList
	if errors.As(err, &list) {
		b.syntaxError = &verdict{Row: b.ownRow(list[0].Pos.Line), Message: list[0].Msg}
		return b
	}
	b.body = b.file.Decls[len(b.file.Decls)-1].(*ast.FuncDecl).Body
	for _, spec := range b.file.Imports {
		one := importSpec{row: b.row(spec.Pos())}
		one.path, _ = strconv.Unquote(spec.Path.Value)
		if spec.Name != nil {
			one.name = spec.Name.Name
		}
		b.imports = append(b.imports, one)
	}
	b.free = freeNames(b.file)
	return b
}

func (b *block) assemble(pieces []piece, source string, later []blockJob) {
	var imports, declarations, statements strings.Builder
	sharesVariables := functionsUseVariables(pieces, later)
	for _, one := range pieces {
		text := fmt.Sprintf("\n//line %s:%d\n%s", source, one.row, one.text)
		switch {
		case one.first == token.PACKAGE:
		case one.first == token.IMPORT:
			imports.WriteString(text)
		case one.first == token.TYPE, one.first == token.CONST, one.isFunction(), one.first == token.VAR && sharesVariables:
			declarations.WriteString(text)
		default:
			statements.WriteString(text)
			// What follows a statement may depend on it.
			sharesVariables = false
		}
	}
	head := "package main" + imports.String()
	b.declarationsAt, b.declarationsEnd = len(head), len(head)+declarations.Len()
	b.text = head + declarations.String() + "\nfunc _() {" + statements.String() + "\n}"
}

// functionsUseVariables tells whether a block's `var`s belong to the package. Else they are set in the block's turn.
func functionsUseVariables(pieces []piece, later []blockJob) bool {
	var names []string
	for _, one := range pieces {
		if one.isFunction() || strings.Contains(one.text, embedDirective) {
			return true
		}
		if one.first == token.VAR {
			names = append(names, declaredBy(one)...)
		}
	}
	for at := 0; len(names) > 0 && at < len(later); at++ {
		others, _ := split(later[at])
		for _, other := range others {
			for _, name := range names {
				if contains(other.names, name) && other.isFunction() && freeNames(other.parse())[name] != nil {
					return true
				}
			}
		}
	}
	return false
}

func declaredBy(p piece) (names []string) {
	if file := p.parse(); file != nil {
		for name := range file.Scope.Objects {
			names = append(names, name)
		}
	}
	return names
}

// isFunction is false for a function literal.
func (p piece) isFunction() bool {
	return p.first == token.FUNC && p.parse() != nil
}

func (p piece) parse() *ast.File {
	file, err := parser.ParseFile(token.NewFileSet(), "", "package main;"+p.text, 0)
	if err != nil {
		return nil
	}
	return file
}

func split(job blockJob) (pieces []piece, err error) {
	start, depth := 0, 0
	next := piece{row: job.Row}
	end := func(offset int) {
		next.text = job.Code[start:offset]
		pieces = append(pieces, next)
		start, next = offset, piece{row: next.row + strings.Count(next.text, "\n")}
	}
	scan(job.Code, func(offset int, kind token.Token, text string) {
		if next.first == token.ILLEGAL {
			next.first = kind
		}
		switch kind {
		case token.IDENT:
			next.names = append(next.names, text)
		case token.LPAREN, token.LBRACK, token.LBRACE:
			depth++
		case token.RPAREN, token.RBRACK, token.RBRACE:
			// It would close the function around the statements.
			if depth--; depth < 0 && err == nil {
				at := token.Position{Line: job.Row + strings.Count(job.Code[:offset], "\n")}
				err = scanner.ErrorList{{Pos: at, Msg: "unexpected " + kind.String()}}
			}
		case token.SEMICOLON:
			if depth == 0 {
				end(offset + strings.Count(text, ";"))
			}
		}
	})
	end(len(job.Code))
	return pieces, err
}

func scan(code string, visit func(offset int, kind token.Token, text string)) {
	var tokens scanner.Scanner
	file := token.NewFileSet().AddFile("", -1, len(code))
	tokens.Init(file, []byte(code), nil, 0)
	for position, kind, text := tokens.Scan(); kind != token.EOF; position, kind, text = tokens.Scan() {
		visit(file.Offset(position), kind, text)
	}
}

// assignedNames finds the names before each := in code that may not parse.
func assignedNames(code string) (names []string) {
	var list []string
	scan(code, func(_ int, kind token.Token, text string) {
		switch kind {
		case token.IDENT:
			list = append(list, text)
		case token.COMMA:
		case token.DEFINE:
			names, list = append(names, list...), nil
		default:
			list = nil
		}
	})
	return names
}

func (b *block) row(position token.Pos) int {
	return b.files.Position(position).Line
}

func (b *block) offset(position token.Pos) int {
	return b.files.File(position).Offset(position)
}

// ownRow is the nearest of the block's rows, as an error may lie in the code around it.
func (b *block) ownRow(row int) int {
	if last := b.Row + strings.Count(b.Code, "\n"); row > last {
		return last
	}
	if row < b.Row {
		return b.Row
	}
	return row
}
