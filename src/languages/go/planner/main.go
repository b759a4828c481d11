// The planner makes one program of a document's blocks. It reads a job from the file that its argument names, leaves
// out the blocks that are incomplete or wrong, has go build the rest, and prints what became of each block.
package main

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"
)

// job is the Job of ../messages.ts, which explains the fields.
type job struct {
	Source   string
	Runtime  string
	Programs string
	Copy     string
	Original string
	Blocks   []blockJob
}

type blockJob struct {
	Code    string
	Row     int
	Probes  []probe
	MayHold []string
}

type probe struct {
	ID       int
	Row      int
	IsOutput bool
}

// verdict is empty for a block that is in the program.
type verdict struct {
	Hold    string `json:"hold,omitempty"`
	Message string `json:"message,omitempty"`
	Row     int    `json:"row,omitempty"`
}

func main() {
	if err := plan(os.Args[1]); err != nil {
		fmt.Fprintln(os.Stderr, plainNames(err.Error()))
		os.Exit(1)
	}
}

func plan(jobFile string) error {
	job, err := readJob(jobFile)
	if err != nil {
		return err
	}
	blocks := make([]*block, len(job.Blocks))
	for index, one := range job.Blocks {
		blocks[index] = parseBlock(index, one, job.Source, job.Blocks[index+1:])
	}
	module, err := moduleFor(blocks, job)
	if err != nil {
		return err
	}
	program, err := newProgram(job, loadPackages(module, blocks))
	if err != nil {
		return err
	}
	verdicts := make([]verdict, len(blocks))
	for index, block := range blocks {
		verdicts[index] = program.add(block)
	}
	path := ""
	// The first block is the preamble, which does not run by itself.
	if count := len(program.blocks); count > 0 && program.blocks[count-1].index > 0 {
		if path, err = buildProgram(job, program.packages, program.render().text.String()); err != nil {
			return err
		}
	}
	return json.NewEncoder(os.Stdout).Encode(map[string]any{"program": path, "verdicts": verdicts})
}

// moduleFor is the current folder's module, or a later major version in a folder of it, if a block imports that.
func moduleFor(blocks []*block, job job) (*module, error) {
	for _, b := range blocks {
		// An earlier step may have written the file, which is then in the copy alone.
		if strings.Contains(b.Code, embedDirective) {
			job.Original = ""
		}
	}
	current, err := findModule(job.Copy, job.Original)
	for _, b := range blocks {
		for _, one := range b.imports {
			if folder := current.majorVersionOf(one.path); err == nil && folder != "" && os.Chdir(folder) == nil {
				return findModule(job.Copy, job.Original)
			}
		}
	}
	return current, err
}

func readJob(path string) (job job, err error) {
	text, err := os.ReadFile(path)
	if err == nil {
		err = json.Unmarshal(text, &job)
	}
	return job, err
}

func contains(list []string, wanted string) bool {
	for _, one := range list {
		if one == wanted {
			return true
		}
	}
	return false
}
