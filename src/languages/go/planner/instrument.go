// The edits to a block's text: they use what is unused, and report to runtime/runtime.go. None moves a line.

package main

import (
	"fmt"
	"go/ast"
	"go/token"
	"sort"
	"strings"
)

type edit struct {
	start, end int
	text       string
	// statement starts after this edit.
	statement ast.Stmt
}

type editor struct {
	*block
	edits []edit
	// scopes counts the braces that were opened among the top-level statements.
	scopes int
	// watched holds the probes of each statement, and closes those whose output ends after it.
	watched, closes map[ast.Stmt][]int
}

func instrument(b *block) *editor {
	e := &editor{block: b, watched: map[ast.Stmt][]int{}, closes: map[ast.Stmt][]int{}}
	for _, one := range b.Probes {
		e.place(one)
	}
	e.allowRedeclaring()
	ast.Inspect(b.file, e.visit)
	e.checkReturns()
	for ident, name := range b.names {
		e.edits = append(e.edits, edit{start: b.offset(ident.Pos()), end: b.offset(ident.End()), text: name})
	}
	sort.SliceStable(e.edits, func(a, b int) bool { return e.edits[a].start < e.edits[b].start })
	return e
}

func (e *editor) insert(at token.Pos, format string, values ...any) {
	e.edits = append(e.edits, edit{start: e.offset(at), end: e.offset(at), text: fmt.Sprintf(format, values...)})
}

// place finds what a probe is about. Its row is that of the last code before the comment.
func (e *editor) place(one probe) {
	statement := e.statementEndingOn(one.Row)
	if !one.IsOutput {
		e.watched[statement] = append(e.watched[statement], one.ID)
		return
	}
	body := e.body
	for _, declaration := range e.file.Decls {
		function, ok := declaration.(*ast.FuncDecl)
		if ok && function.Body != nil && e.row(function.Pos()) <= one.Row && one.Row < e.row(function.End()) {
			body = function.Body
			break
		}
	}
	// As in go test, the comment that ends a function is about all of it, deferred calls included.
	isLast := len(body.List) == 0 || e.row(body.List[len(body.List)-1].End()) <= one.Row
	if isLast && (body != e.body || e.runs()) {
		e.insert(body.Lbrace+1, "mdrunOpen(%d); defer mdrunClose(%[1]d);", one.ID)
	} else if statement != nil {
		e.insert(body.Lbrace+1, "mdrunOpen(%d);", one.ID)
		e.closes[statement] = append(e.closes[statement], one.ID)
	}
}

// statementEndingOn leaves out those that may end a function, after which the compiler wants no other.
func (e *editor) statementEndingOn(row int) (found ast.Stmt) {
	ast.Inspect(e.file, func(node ast.Node) bool {
		list := statementsOf(node)
		for at, statement := range list {
			mayEnd := at == len(list)-1 && node != e.body && mayEndFunction(statement)
			if e.row(statement.End()) == row && !mayEnd && (found == nil || statement.End() > found.End()) {
				found = statement
			}
		}
		return true
	})
	return found
}

func mayEndFunction(statement ast.Stmt) bool {
	switch statement := statement.(type) {
	case *ast.AssignStmt, *ast.DeclStmt, *ast.IncDecStmt, *ast.RangeStmt:
		return false
	case *ast.ExprStmt:
		call, ok := statement.X.(*ast.CallExpr)
		return ok && fmt.Sprint(call.Fun) == "panic"
	}
	return true
}

// statementsOf is empty for the body of a switch or select, which holds clauses.
func statementsOf(node ast.Node) []ast.Stmt {
	switch node := node.(type) {
	case *ast.CaseClause:
		return node.Body
	case *ast.CommClause:
		return node.Body
	case *ast.BlockStmt:
		if len(node.List) > 0 {
			switch node.List[0].(type) {
			case *ast.CaseClause, *ast.CommClause:
				return nil
			}
		}
		return node.List
	}
	return nil
}

// allowRedeclaring opens a scope where the top level declares its variables again, as a list of variants does.
func (e *editor) allowRedeclaring() {
	seen := map[string]bool{}
	for _, statement := range e.body.List {
		variables, old := variablesOf(statement), 0
		for _, ident := range variables {
			if seen[ident.Name] {
				old++
			}
			seen[ident.Name] = true
		}
		if _, isVar := statement.(*ast.DeclStmt); old > 0 && (isVar || old == len(variables)) {
			e.insert(statement.Pos(), "{")
			e.scopes++
		}
	}
}

func (e *editor) visit(node ast.Node) bool {
	switch node := node.(type) {
	case *ast.IfStmt:
		e.useAfter(node.Body.Lbrace, variablesOf(node.Init))
	case *ast.ForStmt:
		e.useAfter(node.Body.Lbrace, variablesOf(node.Init))
	case *ast.RangeStmt:
		if node.Tok == token.DEFINE {
			e.useAfter(node.Body.Lbrace, namedOf(node.Key, node.Value))
		}
	case *ast.SwitchStmt:
		e.useInClause(node.Body, variablesOf(node.Init))
	case *ast.TypeSwitchStmt:
		e.useInClause(node.Body, append(variablesOf(node.Init), variablesOf(node.Assign)...))
	case *ast.CommClause:
		e.useAfter(node.Colon, variablesOf(node.Comm))
	}
	for _, statement := range statementsOf(node) {
		e.wrap(statement)
	}
	return true
}

func (e *editor) useInClause(body *ast.BlockStmt, variables []*ast.Ident) {
	if len(body.List) > 0 {
		e.useAfter(body.List[0].(*ast.CaseClause).Colon, variables)
	}
}

func (e *editor) useAfter(opening token.Pos, variables []*ast.Ident) {
	for _, ident := range variables {
		e.insert(opening+1, "_ = %s;", e.nameOf(ident))
	}
}

func (e *editor) wrap(statement ast.Stmt) {
	start, end := statement.Pos(), statement.End()
	ids := strings.Trim(strings.ReplaceAll(fmt.Sprint(e.watched[statement]), " ", ","), "[]")
	if ids != "" {
		e.insert(start, "mdrunBefore(%s);", ids)
	}
	if e.exits(statement) {
		e.insert(start, "mdrunAt(%d);", e.row(start))
	}
	switch {
	case e.values[statement]:
		// This also makes a statement of an expression such as `len(cups)`.
		e.insert(start, "mdrunAfter(%s)(", ids)
		e.insert(end, ")")
	case ids != "":
		e.insert(end, "; mdrunAfter(%s)(%s)", ids, e.assignedBy(statement))
	}
	if _, ok := statement.(*ast.ExprStmt); ok {
		e.edits = append(e.edits, edit{start: e.offset(start), end: e.offset(start), statement: statement})
	}
	for _, ident := range variablesOf(statement) {
		e.insert(end, "; _ = %s", e.nameOf(ident))
	}
	for _, id := range e.closes[statement] {
		e.insert(end, "; mdrunClose(%d)", id)
	}
}

func (e *editor) assignedBy(statement ast.Stmt) string {
	variables := variablesOf(statement)
	if assignment, ok := statement.(*ast.AssignStmt); ok {
		variables = namedOf(assignment.Lhs...)
	}
	var names []string
	for _, ident := range variables {
		names = append(names, e.nameOf(ident))
	}
	return strings.Join(names, ", ")
}

// exits tells whether a statement ends the process, and so leaves no stack that would name its line.
func (e *editor) exits(statement ast.Stmt) bool {
	if expression, ok := statement.(*ast.ExprStmt); ok {
		if call, ok := expression.X.(*ast.CallExpr); ok {
			selector, ok := call.Fun.(*ast.SelectorExpr)
			return ok && contains([]string{"Exit", "Fatal", "Fatalf", "Fatalln"}, selector.Sel.Name)
		}
	}
	return false
}

// checkReturns lets the statements be the inside of any function, as with `return nil, err`.
func (e *editor) checkReturns() {
	ast.Inspect(e.body, func(node ast.Node) bool {
		if statement, ok := node.(*ast.ReturnStmt); ok && len(statement.Results) > 0 {
			start := e.offset(statement.Pos())
			call := fmt.Sprintf("mdrunReturn(%d)(", e.row(statement.Pos()))
			e.edits = append(e.edits, edit{start: start, end: start + len("return"), text: call})
			e.insert(statement.End(), "); return")
		}
		_, isFunction := node.(*ast.FuncLit)
		return !isFunction
	})
}

func (b *block) runs() bool {
	return len(b.body.List) > 0 || len(b.entries) > 0
}
