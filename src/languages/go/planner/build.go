// Has go build the program, unless an earlier run has built the same.

package main

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"go/build"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"time"
)

// keptFor is how long go keeps what it has compiled, too.
const keptFor = 5 * 24 * time.Hour

// buildProgram gives the path of the program. Confined, a rename that a signal interrupts may be done twice, and then
// misses its file.
func buildProgram(job job, p *program) (string, error) {
	program, err := findOrBuild(job, p)
	if err != nil && strings.Contains(err.Error(), syscall.ENOENT.Error()) {
		return findOrBuild(job, p)
	}
	return program, err
}

// findOrBuild keeps each program. go itself would link it anew each time, which is most of a run.
func findOrBuild(job job, p *program) (string, error) {
	m, blocks := p.packages.module, p.render().text.String()
	sum := sha256.Sum256([]byte(fmt.Sprint(job.Runtime, blocks, p.compiledImports(), m.GOFLAGS, m.languageVersions())))
	program := filepath.Join(job.Programs, fmt.Sprintf("%x", sum[:12]))
	if now := time.Now(); !strings.Contains(blocks, embedDirective) && os.Chtimes(program, now, now) == nil {
		return program, nil
	}
	if err := os.MkdirAll(job.Programs, 0o700); err != nil {
		return "", err
	}
	removeUnused(job.Programs)
	work, err := os.MkdirTemp(job.Programs, "")
	if err != nil {
		return "", err
	}
	defer os.RemoveAll(work)
	if err := compile(m, work, job.Runtime, blocks); err != nil {
		return "", err
	}
	return program, os.Rename(filepath.Join(work, "program"), program)
}

// compiledImports gives the file of each package that goes into the program. go names it after its content.
func (p *program) compiledImports() map[string]string {
	files := map[string]string{}
	add := func(path string) {
		for _, one := range append([]string{path}, p.packages.listed[path].Deps...) {
			files[one] = p.packages.listed[one].Export
		}
	}
	for _, path := range runtimeImports {
		add(path)
	}
	for _, b := range p.blocks {
		for path := range b.packages {
			add(path)
		}
	}
	return files
}

func (m *module) languageVersions() (versions []string) {
	for _, one := range m.members {
		versions = append(versions, one.GoVersion)
	}
	return versions
}

// compile builds the sources as if they lay in the module, where nothing is written.
func compile(m *module, work, runtime, blocks string) error {
	overlay, overlayFile := map[string]string{}, filepath.Join(work, "overlay.json")
	// A reader's program has the toolchain's language, however old a version the module supports.
	language := build.Default.ReleaseTags[len(build.Default.ReleaseTags)-1]
	arguments := []string{"build", "-o", filepath.Join(work, "program"), "-overlay", overlayFile, "-gcflags=-lang=" + language}
	if !strings.Contains(m.GOFLAGS, "-ldflags") {
		arguments = append(arguments, "-ldflags=-s -w")
	}
	for _, file := range [][2]string{{"mdrun_runtime.go", runtime}, {"mdrun_blocks.go", blocks}} {
		name, path := file[0], filepath.Join(work, file[0])
		overlay[filepath.Join(m.folder, name)] = path
		arguments = append(arguments, name)
		// The constraint keeps it out of the folder's own package, and does not hold for a file that is named.
		if err := os.WriteFile(path, []byte("//go:build ignore\n\n"+file[1]), 0o600); err != nil {
			return err
		}
	}
	description, _ := json.Marshal(map[string]any{"Replace": overlay})
	if err := os.WriteFile(overlayFile, description, 0o600); err != nil {
		return err
	}
	_, err := m.run(arguments...)
	return err
}

func removeUnused(folder string) {
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && time.Since(info.ModTime()) > keptFor {
			os.RemoveAll(filepath.Join(folder, entry.Name()))
		}
	}
}
