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
	GOMOD, GOWORK, GOFLAGS string
	// folder is where the go command runs.
	folder string
	// path is empty outside a module, and at the top of most workspaces.
	path     string
	members  []member
	packages []listed
}

// member is a module of the project's own. Only a workspace has more than one.
type member struct{ Path, Dir, GoVersion string }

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
	settings, err := m.run("env", "-json", "GOMOD", "GOWORK", "GOFLAGS")
	if err == nil {
		err = json.Unmarshal(settings, m)
	}
	if m.GOWORK == "off" {
		m.GOWORK = ""
	}
	if err == nil && m.GOWORK != "" {
		return m, m.readWorkspace()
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
		Replace []struct {
			New struct{ Path, Version string }
		}
	}
	if err == nil {
		err = json.Unmarshal(description, &file)
	}
	m.path, m.members = file.Module.Path, []member{{file.Module.Path, root, file.Go}}
	// Sources outside the module are not compared, so a step must have had no way to change them.
	for _, one := range file.Replace {
		if _, missing := os.Stat(filepath.Join(root, one.New.Path)); one.New.Version == "" && missing == nil {
			original = ""
		}
	}
	// -mod=mod would let go write to the original.
	if original != "" && !strings.Contains(m.GOFLAGS, "-mod=mod") {
		m.preferOriginal(copied, original)
	}
	return m, err
}

// readWorkspace takes every module of a go.work for the project's own. That of the current folder comes first.
func (m *module) readWorkspace() error {
	description, err := m.run("list", "-m", "-json")
	var folders []string
	for _, one := range decodeAll[member](description) {
		m.members = append(m.members, one)
		if filepath.Join(one.Dir, "go.mod") == m.GOMOD {
			m.path, folders = one.Path, append([]string{one.Dir}, folders...)
		} else {
			folders = append(folders, one.Dir)
		}
	}
	if err == nil {
		m.findPackages(folders...)
	}
	return err
}

func (m *module) findPackages(roots ...string) {
	arguments := []string{"-find", "-json=ImportPath,Name,Dir,EmbedFiles,InvalidGoFiles"}
	for _, root := range roots {
		arguments = append(arguments, filepath.Join(root, "..."))
	}
	m.packages, _ = m.list(arguments...)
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

// owns tells whether the project would have to provide a package.
func (m *module) owns(path string) bool {
	for _, one := range m.members {
		if one.owns(path) {
			return true
		}
	}
	return false
}

// owns is false below a folder with its own go.mod, which is another module.
func (m member) owns(path string) bool {
	if !strings.HasPrefix(path+"/", m.Path+"/") {
		return false
	}
	for rest := strings.TrimPrefix(path, m.Path); len(rest) > 1; rest = filepath.Dir(rest) {
		if _, err := os.Stat(filepath.Join(m.Dir, rest, "go.mod")); err == nil {
			return false
		}
	}
	return true
}

// isTop tells whether a package is the one at the top of a module of the project's.
func (m *module) isTop(path string) bool {
	for _, one := range m.members {
		if one.Path == path {
			return true
		}
	}
	return false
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
func (m *module) list(arguments ...string) ([]listed, error) {
	output, err := m.run(append([]string{"list", "-e"}, arguments...)...)
	return decodeAll[listed](output), err
}

func decodeAll[T any](output []byte) (values []T) {
	for decoder := json.NewDecoder(bytes.NewReader(output)); ; {
		var one T
		if decoder.Decode(&one) != nil {
			return values
		}
		values = append(values, one)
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
