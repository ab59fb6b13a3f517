package main

import (
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

func init() {
	studies = append(studies, timingStudy{
		name: "table", short: "Time every command with table laws of 30,000 and 300,000 values",
		rounds: 3, seconds: 1, run: (*speedSheet).table,
	}.command)
}

const (
	smallTable, largeTable = 30_000, 300_000
	mostTableSeconds       = 10 // of CPU time, for the large table
	mostTableGrowth        = 15 // linear is 10; the rest allows for sorting, and for caches
)

// tableCase is a scenario whose law LAW is a table, and the commands that are timed with it.
type tableCase struct {
	name, scenario string
	commands       []string
}

// The first case is what `fit --method autocorrelation` writes. The others have formulas
// that transform the law.
var tableCases = []tableCase{
	{
		name:     "trains in slots",
		scenario: "[[source]]\nkind = 'trains'\nload = 0.6\nlength = LAW\n",
		commands: []string{"run", "status", "theory", "report", "validate", "tail", "size"},
	},
	{
		name:     "fluid batches",
		scenario: "[queue]\ntime = 'continuous'\n[[source]]\nkind = 'batches'\nload = 0.6\nlength = LAW\n",
		commands: []string{"run", "theory"},
	},
	{
		name: "fluid On-Off",
		scenario: "[queue]\ntime = 'continuous'\n[[source]]\nkind = 'onoff'\nrate = 2\non = LAW\n" +
			"off = { law = 'exponential', mean = 6 }\n",
		commands: []string{"run", "theory"},
	},
}

// tableLaw spells out the values 1 to n, with the weights of a power law of index 1.5.
func tableLaw(n int) string {
	values, weights := make([]string, n), make([]string, n)
	for i := range n {
		values[i] = fmt.Sprint(i + 1)
		weights[i] = fmt.Sprintf("%.6g", math.Pow(float64(i+1), -2.5))
	}
	return fmt.Sprintf("{ law = 'table', values = [%s], weights = [%s] }",
		strings.Join(values, ", "), strings.Join(weights, ", "))
}

// table keeps the simulations short, so that the times are those of handling the law.
func (s *speedSheet) table() error {
	fmt.Fprintf(s, "CPU seconds\tcommand\t%d values\t%d values\tratio\ttarget\n", smallTable, largeTable)
	for i, c := range tableCases {
		var timers []timer
		for _, size := range []int{smallTable, largeTable} {
			dir := filepath.Join(s.dir, fmt.Sprint(i, "-", size))
			text := strings.Replace(c.scenario, "LAW", tableLaw(size), 1)
			if err := os.WriteFile(dir+".toml", []byte(text), 0o666); err != nil {
				return err
			}
			for _, command := range c.commands {
				timers = append(timers, s.tableTimer(command, dir+".toml", dir))
			}
		}
		rounds, err := s.measure(timers...)
		if err != nil {
			return err
		}
		for k, command := range c.commands {
			small, large := rounds[k].median(usage.cpuSeconds), rounds[len(c.commands)+k].median(usage.cpuSeconds)
			s.row(large <= mostTableSeconds && large <= mostTableGrowth*small, c.name+"\t"+command,
				fmt.Sprintf("%.2f\t%.2f\t%.1f\t%d s, %d times", small, large, large/small, mostTableSeconds,
					mostTableGrowth))
		}
	}
	return nil
}

// tableTimer times one command. Run makes the folder anew, for the commands after it.
func (s *speedSheet) tableTimer(command, file, dir string) timer {
	arguments := map[string][]string{
		"run":      {file, "--horizon", "1e6", "--out", dir},
		"status":   {dir},
		"theory":   {file},
		"report":   {dir},
		"validate": {dir, "--for", "1ns"}, // the cost of the law, without the sampling
		"tail":     {file, "--at", "1000", "--until", "20%"},
		"size":     {file, "--target", "1e-2", "--capacity", "1", "--until", "20%"},
	}[command]
	return func() (usage, error) {
		if command == "run" {
			if err := os.RemoveAll(dir); err != nil {
				return usage{}, err
			}
		}
		cmd := exec.Command(s.program, slices.Concat([]string{command}, arguments)...)
		u, err := timeProcess(cmd, 0)
		// A verdict is not what is judged here, and so short a run may refute a formula.
		const refuted = 3
		var exit *exec.ExitError
		if errors.As(err, &exit) && exit.ExitCode() == refuted {
			return usage{cpu: (exit.UserTime() + exit.SystemTime()).Seconds()}, nil
		}
		return u, err
	}
}
