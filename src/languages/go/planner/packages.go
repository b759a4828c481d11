// The packages that blocks import, or use without an import.

package main

import (
	"errors"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"path"
	"path/filepath"
	"strings"
)

var runtimeImports = []string{"fmt", "os", "reflect", "runtime", "strconv"}

type packages struct {
	types.Importer
	module *module
	listed map[string]listed
	// complaint is what go printed if it could not compile them all.
	complaint error
	// candidates holds the paths that a name may stand for, the likeliest first.
	candidates map[string][]string
	standard   map[string][]string
}

// loadPackages has go compile, in one call, all that the blocks may need.
func loadPackages(m *module, standard map[string][]string, units [][]*block) *packages {
	p := &packages{module: m, standard: standard, listed: map[string]listed{}, candidates: map[string][]string{}}
	paths := append([]string{}, runtimeImports...)
	for _, blocks := range units {
		for _, b := range blocks {
			paths = append(paths, p.mayNeed(b)...)
		}
	}
	var all []listed
	options := []string{"-export", "-deps", "-json=ImportPath,Export,Deps,Error,DepsErrors", "--"}
	all, p.complaint = m.list(append(options, paths...)...)
	for _, one := range all {
		p.listed[one.ImportPath] = one
	}
	p.Importer = importer.ForCompiler(token.NewFileSet(), "gc", p.open)
	return p
}

func (p *packages) mayNeed(b *block) (paths []string) {
	for _, one := range b.imports {
		if namesOnePackage(one.path) {
			paths = append(paths, one.path)
		}
	}
	for name, use := range b.free {
		if len(use.selectors) > 0 && p.candidates[name] == nil {
			p.candidates[name] = append(p.ownNamed(name), p.standard[name]...)
			paths = append(paths, p.candidates[name]...)
		}
	}
	return paths
}

// namesOnePackage is false for what `go list` would take for a pattern, a folder, a file or a version.
func namesOnePackage(path string) bool {
	isWord := contains([]string{"", "all", "std", "cmd", "tool", "work", "C"}, path)
	isFile := strings.HasSuffix(path, ".go") && !strings.Contains(path, "/")
	return !isWord && !isFile && !strings.ContainsAny(path[:1], "./") && !strings.Contains(path, "...") && !strings.Contains(path, "@")
}

func (p *packages) open(path string) (io.ReadCloser, error) {
	switch one := p.listed[path]; {
	case one.Export != "":
		return os.Open(one.Export)
	case one.Error != nil:
		return nil, errors.New(strings.TrimSpace(one.Error.Err))
	case len(one.DepsErrors) > 0:
		return nil, errors.New(strings.TrimSpace(one.DepsErrors[0].Err))
	case p.complaint != nil:
		return nil, p.complaint
	}
	return nil, errors.New("go has no such package")
}

func (p *packages) ownNamed(name string) (paths []string) {
	for _, one := range p.module.packages {
		if one.Name == name && name != "main" && !strings.Contains(one.ImportPath+"/", "/internal/") {
			paths = append(paths, one.ImportPath)
		}
	}
	return paths
}

// readStandard gives the paths of the standard library by their names, and does so while go is asked other things.
// It reads the toolchain's folders, as `go list std` takes ten times as long.
func readStandard(root string) <-chan map[string][]string {
	result := make(chan map[string][]string, 1)
	go func() {
		found := map[string][]string{}
		findStandard(root, "", found)
		result <- found
	}()
	return result
}

// findStandard goes backwards, which puts math/rand before crypto/rand, and text/template before html/template.
func findStandard(root, folder string, found map[string][]string) {
	entries, _ := os.ReadDir(filepath.Join(root, "src", folder))
	name := path.Base(folder)
	if name == "v2" {
		name = path.Base(path.Dir(folder))
	}
	found[name] = append(found[name], folder)
	for at := len(entries) - 1; at >= 0; at-- {
		if one := entries[at]; one.IsDir() && !contains([]string{"cmd", "internal", "testdata", "vendor"}, one.Name()) {
			findStandard(root, path.Join(folder, one.Name()), found)
		}
	}
}

// exports tells whether a package has all of the names.
func (p *packages) exports(path string, names []string) bool {
	imported, err := p.Import(path)
	for _, name := range names {
		if err != nil || !token.IsExported(name) || imported.Scope().Lookup(name) == nil {
			return false
		}
	}
	return true
}

// implied is the package that has all that a block selects from a name, if the block uses the name in no other way.
func (p *packages) implied(name string, use *use) string {
	for _, path := range p.candidates[name] {
		// A package of the module's that does not compile must not give way to its namesake.
		_, err := p.Import(path)
		if !use.isBare && (p.exports(path, use.selectors) || err != nil && p.module.owns(path)) {
			return path
		}
	}
	return ""
}

// lacking is the package of the module's that a block means, although it selects a name that is not there.
func (p *packages) lacking(name string, use *use) string {
	own := p.ownNamed(name)
	// Beside a package client, `client.Pour()` may be about a variable that the document never makes.
	if len(own) == 0 || use.isBare || !p.module.isTop(own[0]) && p.hasMember(own[0], use.selectors[0]) {
		return ""
	}
	return own[0]
}

// hasMember tells whether some type of a package has a method or field of this name.
func (p *packages) hasMember(path, member string) bool {
	imported, err := p.Import(path)
	if err != nil {
		return false
	}
	for _, name := range imported.Scope().Names() {
		if one, isType := imported.Scope().Lookup(name).(*types.TypeName); isType && hasMember(one, member) {
			return true
		}
	}
	return false
}

func hasMember(object types.Object, name string) bool {
	member, _, _ := types.LookupFieldOrMethod(object.Type(), true, object.Pkg(), name)
	return member != nil
}
