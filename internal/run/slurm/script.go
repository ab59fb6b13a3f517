// Package slurm runs a study as a Slurm job array.
package slurm

import (
	"bytes"
	_ "embed" // the job script
	"fmt"
	"io"
	"math"
	"path/filepath"
	"strings"
	"text/template"
	"time"

	"mgsim/internal/base/input"
	"mgsim/internal/run/campaign"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
)

// Job is a study to be run in shards.
type Job struct {
	Study  *scenario.Study
	Dir    string
	Shards int
	Time   time.Duration // the limit of one task
	Args   []string      // for sbatch
}

//go:embed job.sh
var scriptText string

var scriptTemplate = template.Must(template.New("job.sh").Funcs(template.FuncMap{"quote": quote}).Parse(scriptText))

// quote makes any text one word for the shell.
func quote(text string) string { return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'" }

// check refuses a job that cannot work, and makes its folder absolute.
func (j *Job) check() (err error) {
	replicas := 0
	for _, p := range j.Study.Points {
		replicas += p.Replicas
	}
	if j.Shards > replicas {
		return input.Errorf("--shards %d: there are only %d replicas to share; use fewer shards, or more --replicas", j.Shards, replicas)
	}
	if j.Time < time.Minute {
		return input.Errorf("--time %v: Slurm counts whole minutes; use 1m or more", j.Time)
	}
	if err := campaign.Check(j.Study); err != nil {
		return err
	}
	j.Dir, err = filepath.Abs(j.Dir)
	return err
}

// script returns the job script. No path stands in an #SBATCH line, whose quoting
// is not the shell's.
func (j *Job) script() ([]byte, error) {
	file := result.ScenarioFile
	if len(j.Study.Keys) > 0 {
		file = folder.SweepFile
	}
	var text bytes.Buffer
	err := scriptTemplate.Execute(&text, struct {
		*Job
		Scenario               string
		Last, Minutes, Warning int
	}{
		j, file, j.Shards - 1, int(math.Ceil(j.Time.Minutes())),
		// Slurm looks at the clock every 30 s, so a shorter warning could come too late.
		int(min(max(j.Time.Seconds()/4, 35), 120)),
	})
	return text.Bytes(), err
}

func (j *Job) path(name string) string { return filepath.Join(j.Dir, "slurm", name) }

// output sends Slurm's own messages to a log. Slurm expands % in the whole path,
// and stops doing so at a backslash; the script then still logs the rest.
func (j *Job) output(pattern string) string {
	if strings.Contains(j.Dir, `\`) {
		return "--output=/dev/null"
	}
	return "--output=" + filepath.Join(strings.ReplaceAll(j.path(""), "%", "%%"), pattern)
}

// arrayArgs and mergeArgs return the arguments of sbatch. A later option overrides an earlier one.
func (j *Job) arrayArgs() []string {
	return append(append([]string{"--parsable", "--chdir=" + j.path(""), j.output("shard-%a.log")}, j.Args...), j.path("job.sh"))
}

func (j *Job) mergeArgs(array string) []string {
	return append(append([]string{"--parsable", "--chdir=" + j.path("")}, j.Args...),
		"--job-name=mgsim-merge", "--array=0", j.output("merge.log"),
		"--dependency=afterok:"+array, "--kill-on-invalid-dep=yes", j.path("job.sh"), "merge")
}

// Print writes the job script, with the two commands that submit it as comments.
func (j Job) Print(w io.Writer) error {
	if err := j.check(); err != nil {
		return err
	}
	text, err := j.script()
	if err != nil {
		return err
	}
	text = append(text, "\n# Submitted as:\n"...)
	for _, args := range [][]string{j.arrayArgs(), j.mergeArgs("ARRAY-ID")} {
		for i := range args {
			args[i] = strings.ReplaceAll(quote(args[i]), "\n", "\n#")
		}
		text = fmt.Appendf(text, "#   sbatch %s\n", strings.Join(args, " "))
	}
	_, err = w.Write(text)
	return err
}
