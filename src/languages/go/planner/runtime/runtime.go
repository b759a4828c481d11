// The part of every program that runs its blocks. It tells ../../events.ts what happens, in marked lines among the
// output. Its names share a package with the document's, hence their prefix.
package main

import (
	"fmt"
	"os"
	"reflect"
	"runtime"
	"strconv"
)

var (
	// A block may assign to os.Stdout.
	mdrunStdout, mdrunStderr = os.Stdout, os.Stderr
	mdrunMark                = os.Getenv("MDRUN_GO_MARK")
	mdrunSource              = os.Getenv("MDRUN_GO_SOURCE")
	// mdrunNext is not 0 if a block has ended an earlier process.
	mdrunNext, _  = strconv.Atoi(os.Getenv("MDRUN_GO_FIRST"))
	mdrunCount, _ = strconv.Atoi(os.Getenv("MDRUN_GO_COUNT"))
	mdrunBlocks   = map[int]func(){}
)

func main() {
	mdrunRest()
	mdrunSay("end")
}

func mdrunDefine(index int, block func()) {
	mdrunBlocks[index] = block
}

func mdrunRest() {
	for mdrunNext < mdrunCount {
		mdrunNext++
		// One is missing if the block whose variables it needs did not get to its end.
		if block := mdrunBlocks[mdrunNext-1]; block != nil {
			mdrunRun(mdrunNext-1, block)
		}
	}
}

func mdrunContinue(index int) {
	mdrunRest()
	mdrunEnter(index)
}

func mdrunRun(index int, block func()) {
	mdrunEnter(index)
	returned := false
	defer func() {
		if cause := recover(); !returned {
			fmt.Fprintln(mdrunStderr, "panic:", cause)
			mdrunSay("fail", mdrunRows()...)
		}
	}()
	block()
	returned = true
}

func mdrunEnter(index int) {
	mdrunSay("block", index)
	fmt.Fprintf(mdrunStderr, "%s block %d\n", mdrunMark, index)
}

// mdrunRows gives the rows of the current block's calls, innermost first.
func mdrunRows() (rows []any) {
	counters := make([]uintptr, 256)
	frames := runtime.CallersFrames(counters[:runtime.Callers(3, counters)])
	for frame, more := frames.Next(); more && frame.Function != "main.mdrunRun"; frame, more = frames.Next() {
		if frame.File == mdrunSource {
			rows = append(rows, frame.Line)
		}
	}
	return rows
}

func mdrunReturn(row int) func(...any) {
	return func(values ...any) {
		if err, ok := values[len(values)-1].(error); ok {
			fmt.Fprintln(mdrunStderr, "returned the error:", err)
			mdrunSay("fail", row)
		}
	}
}

func mdrunAt(row int)   { mdrunSay("at", row) }
func mdrunOpen(id int)  { mdrunSay("open", id) }
func mdrunClose(id int) { mdrunSay("close", id) }

func mdrunBefore(ids ...int) {
	for _, id := range ids {
		mdrunOpen(id)
	}
}

func mdrunAfter(ids ...int) func(...any) {
	return func(values ...any) {
		for _, id := range ids {
			words := []any{id}
			for _, value := range values {
				words = append(words, fmt.Sprintf("%s,%x,%x", mdrunKind(value), fmt.Sprint(value), fmt.Sprintf("%#v", value)))
			}
			mdrunSay("close", words...)
		}
	}
}

// mdrunKind is "opaque" for a value whose printed form may hold addresses and private fields.
func mdrunKind(value any) string {
	switch value.(type) {
	case nil:
		return "nil"
	case fmt.Stringer, error:
		return "plain"
	}
	switch reflect.TypeOf(value).Kind() {
	case reflect.String:
		return "text"
	case reflect.Struct, reflect.Pointer, reflect.Func, reflect.Chan:
		return "opaque"
	}
	return "plain"
}

func mdrunSay(event string, words ...any) {
	fmt.Fprintln(mdrunStdout, append([]any{mdrunMark, event}, words...)...)
}
