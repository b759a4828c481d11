// Finds the names that code uses and declares, from its syntax alone.

package main

import (
	"go/ast"
	"go/token"
)

// use tells how a block uses a name that it does not declare.
type use struct {
	idents []*ast.Ident
	// selected holds the Y of each X.Y, and selectors their names.
	selected  []*ast.Ident
	selectors []string
	// isBare is set if it also stands without a selector, which no package does.
	isBare bool
	// inFunction is set if a declaration uses it, which sees no block's variables.
	inFunction bool
}

func freeNames(file *ast.File) map[string]*use {
	unresolved := map[*ast.Ident]bool{}
	for _, ident := range file.Unresolved {
		unresolved[ident] = true
	}
	free := map[string]*use{}
	for _, declaration := range file.Decls {
		function, _ := declaration.(*ast.FuncDecl)
		visitNames(declaration, func(ident, selected *ast.Ident, isKey bool) {
			if !unresolved[ident] && !(isKey && ident.Obj == nil && file.Scope.Lookup(ident.Name) == nil) {
				return
			}
			if free[ident.Name] == nil {
				free[ident.Name] = &use{}
			}
			one := free[ident.Name]
			one.idents = append(one.idents, ident)
			one.isBare = one.isBare || selected == nil
			one.inFunction = one.inFunction || function == nil || function.Name.Name != "_"
			if selected != nil {
				one.selected, one.selectors = append(one.selected, selected), append(one.selectors, selected.Name)
			}
		})
	}
	return free
}

// visitNames leaves out the names of fields and methods after a dot, and those of fields in a struct's literal.
func visitNames(root ast.Node, visit func(ident, selected *ast.Ident, isKey bool)) {
	seen := map[*ast.Ident]bool{}
	ast.Inspect(root, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.SelectorExpr:
			seen[node.Sel] = true
			if ident, ok := node.X.(*ast.Ident); ok {
				seen[ident] = true
				visit(ident, node.Sel, false)
			}
		case *ast.CompositeLit:
			_, isMap := node.Type.(*ast.MapType)
			_, isArray := node.Type.(*ast.ArrayType)
			for _, element := range node.Elts {
				if pair, ok := element.(*ast.KeyValueExpr); ok {
					if ident, ok := pair.Key.(*ast.Ident); ok {
						if seen[ident] = true; isMap || isArray {
							visit(ident, nil, true)
						}
					}
				}
			}
		case *ast.Ident:
			if !seen[node] {
				visit(node, nil, false)
			}
		}
		return true
	})
}

// variablesOf gives the variables that a statement declares.
func variablesOf(statement ast.Stmt) (idents []*ast.Ident) {
	switch statement := statement.(type) {
	case *ast.AssignStmt:
		if statement.Tok == token.DEFINE {
			return namedOf(statement.Lhs...)
		}
	case *ast.DeclStmt:
		if declaration := statement.Decl.(*ast.GenDecl); declaration.Tok == token.VAR {
			for _, spec := range declaration.Specs {
				for _, ident := range spec.(*ast.ValueSpec).Names {
					idents = append(idents, namedOf(ident)...)
				}
			}
		}
	}
	return idents
}

func namedOf(expressions ...ast.Expr) (idents []*ast.Ident) {
	for _, expression := range expressions {
		if ident, ok := expression.(*ast.Ident); ok && ident.Name != "_" {
			idents = append(idents, ident)
		}
	}
	return idents
}
