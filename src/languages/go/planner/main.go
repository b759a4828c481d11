// The planner makes programs of a document's blocks. It reads a job from the file that its first argument names, leaves
// out the blocks that are incomplete or wrong, has go build the rest, and prints what became of each block.
package main

import (
	"encoding/json"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"strings"
	"sync"
)

// job is the Job of ../messages.ts, which explains the fields.
type job struct {
	Source   string
	Runtime  string
	Programs string
	Copy     string
	Original string
	Units    [][]blockJob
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

// reply is what became of one unit.
type reply struct {
	Program  string    `json:"program"`
	Verdicts []verdict `json:"verdicts"`
	Error    string    `json:"error,omitempty"`
}

func main() {
	// It ends soon, and most of what it allocates stays in use.
	debug.SetGCPercent(800)
	if err := plan(os.Args[1], os.Args[2]); err != nil {
		fmt.Fprintln(os.Stderr, plainNames(err.Error()))
		os.Exit(1)
	}
}

func plan(jobFile, goRoot string) error {
	reading := readStandard(goRoot)
	job, err := readJob(jobFile)
	if err != nil {
		return err
	}
	units := make([][]*block, len(job.Units))
	for at, unit := range job.Units {
		for index, one := range unit {
			units[at] = append(units[at], parseBlock(index, one, job.Source, unit[index+1:]))
		}
	}
	module, units, err := moduleFor(units, job)
	if err != nil {
		return err
	}
	standard := <-reading
	packages := loadPackages(module, standard, units)
	// What a later unit imports must not fail the first.
	if packages.complaint != nil && len(units) > 1 {
		units = units[:1]
		packages = loadPackages(module, standard, units)
	}
	replies, err := buildAll(job, packages, units)
	if err != nil {
		return err
	}
	return json.NewEncoder(os.Stdout).Encode(replies)
}

// buildAll checks the units in turn, as they share what they import, and builds them side by side.
func buildAll(job job, packages *packages, units [][]*block) ([]reply, error) {
	replies := make([]reply, len(units))
	var builds sync.WaitGroup
	defer builds.Wait()
	cores := make(chan struct{}, runtime.NumCPU())
	for at, blocks := range units {
		program, err := newProgram(job, packages)
		if err != nil {
			return nil, err
		}
		own := &replies[at]
		for _, block := range blocks {
			own.Verdicts = append(own.Verdicts, program.add(block))
		}
		// The first block is the preamble, which does not run by itself.
		if count := len(program.blocks); count == 0 || program.blocks[count-1].index == 0 {
			continue
		}
		cores <- struct{}{}
		builds.Add(1)
		go func() {
			defer builds.Done()
			if own.Program, err = buildProgram(job, program); err != nil {
				own.Error = plainNames(err.Error())
			}
			<-cores
		}()
	}
	return replies, nil
}

// moduleFor is the current folder's module, or a later major version in a folder of it, if the first unit imports that.
// It also gives the units, from the first on, that can be built there now.
func moduleFor(units [][]*block, job job) (*module, [][]*block, error) {
	// An earlier step may have written the file, which is then in the copy alone.
	if embeds(units[0]) {
		job.Original = ""
	}
	current, err := findModule(job.Copy, job.Original)
	if err != nil {
		return nil, nil, err
	}
	folder, count := current.majorVersionIn(units[0]), 1
	for count < len(units) && !embeds(units[count]) && current.majorVersionIn(units[count]) == folder {
		count++
	}
	if folder != "" && os.Chdir(folder) == nil {
		current, err = findModule(job.Copy, job.Original)
	}
	return current, units[:count], err
}

func embeds(blocks []*block) bool {
	for _, b := range blocks {
		if strings.Contains(b.Code, embedDirective) {
			return true
		}
	}
	return false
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
