// What the go command knows of the project, and the calls to it.

package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

type module struct {
	GOMOD, GOWORK, GOROOT, GOFLAGS string
	// folder is where the go command runs.
	folder    string
	path      string
	goVersion string
	packages  []listed
}

// listed is a package as `go list` describes it.
type listed struct {
	ImportPath, Name, Dir, Export string
	EmbedFiles, InvalidGoFiles    []string
	Deps                          []string
	Error                         *struct{ Err string }
	DepsErrors                    []struct{ Err string }
}

// findModule reads the module of the current folder. Outside of one, there is still the standard library.
func findModule(copied, original string) (*module, error) {
	folder, err := os.Getwd()
	m := &module{folder: folder}
	if err != nil {
		return m, err
	}
	settings, err := m.run("env", "-json", "GOMOD", "GOWORK", "GOROOT", "GOFLAGS")
	if err == nil {
		err = json.Unmarshal(settings, m)
	}
	if err != nil || m.GOMOD == "" || m.GOMOD == os.DevNull {
		return m, err
	}
	root := filepath.Dir(m.GOMOD)
	done := make(chan struct{})
	go func() {
		defer close(done)
		m.findPackages(root)
	}()
	description, err := m.run("mod", "edit", "-json")
	<-done
	var file struct {
		Module  struct{ Path string }
		Go      string
		Replace []struct{}
	}
	if err == nil {
		err = json.Unmarshal(description, &file)
	}
	m.path, m.goVersion = file.Module.Path, file.Go
	// Sources outside the module are not compared, and -mod=mod would let go write to the original.
	if original != "" && m.GOWORK == "" && len(file.Replace) == 0 && !strings.Contains(m.GOFLAGS, "-mod=mod") {
		m.preferOriginal(copied, original)
	}
	return m, err
}

func (m *module) findPackages(root string) {
	m.packages, _ = m.list("-find", "-json=ImportPath,Name,Dir,EmbedFiles,InvalidGoFiles", filepath.Join(root, "..."))
}

// preferOriginal builds from the project itself while the scratch copy has the same sources. go keys its cache by
// folder, so it would compile each copy anew; -trimpath prevents that, but costs a second build of the standard library.
func (m *module) preferOriginal(copied, original string) {
	inOriginal := func(path string) string {
		relative, _ := filepath.Rel(copied, path)
		return filepath.Join(original, relative)
	}
	files := []string{m.GOMOD}
	for _, one := range m.packages {
		sources := sourcesIn(one.Dir)
		if before := len(sourcesIn(inOriginal(one.Dir))); len(sources) != before {
			// The main.go that a reader saves in a folder of their own has been written among the library's files.
			if before > 0 && len(one.InvalidGoFiles) > 0 {
				m.folder = inOriginal(m.folder)
				m.findPackages(inOriginal(filepath.Dir(m.GOMOD)))
			}
			return
		}
		for _, name := range append(sources, one.EmbedFiles...) {
			files = append(files, filepath.Join(one.Dir, name))
		}
	}
	for _, file := range files {
		ours, _ := os.ReadFile(file)
		if theirs, err := os.ReadFile(inOriginal(file)); err != nil || !bytes.Equal(ours, theirs) {
			return
		}
	}
	if _, err := os.Stat(inOriginal(m.folder)); err == nil {
		m.folder = inOriginal(m.folder)
	}
}

func sourcesIn(folder string) (names []string) {
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		if contains([]string{".go", ".s", ".c", ".cc", ".cpp", ".h", ".syso"}, filepath.Ext(entry.Name())) {
			names = append(names, entry.Name())
		}
	}
	return names
}

// owns tells whether the module would have to provide a package. A folder with its own go.mod is another module.
func (m *module) owns(path string) bool {
	if m.path == "" || !strings.HasPrefix(path+"/", m.path+"/") {
		return false
	}
	for rest := strings.TrimPrefix(path, m.path); len(rest) > 1; rest = filepath.Dir(rest) {
		if _, err := os.Stat(filepath.Join(filepath.Dir(m.GOMOD), rest, "go.mod")); err == nil {
			return false
		}
	}
	return true
}

// majorVersionIn gives the folder of a module such as example.test/pot/v2, where that lies in this one and is imported.
func (m *module) majorVersionIn(blocks []*block) string {
	for _, b := range blocks {
		for _, one := range b.imports {
			version, _, _ := strings.Cut(strings.TrimPrefix(one.path, m.path+"/"), "/")
			if m.path != "" && strings.HasPrefix(one.path, m.path+"/v") && strings.Trim(version[1:], "0123456789") == "" && !m.owns(one.path) {
				return filepath.Join(filepath.Dir(m.GOMOD), version)
			}
		}
	}
	return ""
}

// list gives the packages that go could describe, also when it fails for another.
func (m *module) list(arguments ...string) (packages []listed, err error) {
	output, err := m.run(append([]string{"list", "-e"}, arguments...)...)
	for decoder := json.NewDecoder(bytes.NewReader(output)); ; {
		var one listed
		if decoder.Decode(&one) != nil {
			return packages, err
		}
		packages = append(packages, one)
	}
}

func (m *module) run(arguments ...string) ([]byte, error) {
	command := exec.Command("go", arguments...)
	command.Dir = m.folder
	// go spends a sixth of a short call on garbage. The last value of a variable counts, so the user's wins.
	command.Env = append([]string{"GOGC=400"}, command.Environ()...)
	var complaint strings.Builder
	command.Stderr = &complaint
	output, err := command.Output()
	if err != nil && complaint.Len() > 0 {
		err = errors.New(strings.TrimSpace(complaint.String()))
	}
	return output, err
}
