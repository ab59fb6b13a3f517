// Package slurm runs a study as a Slurm job array, with a task for each shard, and a
// last job that merges the shards.
package slurm

import (
	"bytes"
	_ "embed" // the job script
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"text/template"
	"time"

	"mgsim/internal/base/input"
	"mgsim/internal/run/campaign"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/scenario"
)

// Job is a study to be run in shards.
type Job struct {
	Study  *scenario.Study
	Dir    string
	Shards int
	Time   time.Duration // the limit of one task
	Args   []string      // the user's, for sbatch
}

// The files in folder.SlurmDir, beside the logs.
const (
	scriptFile  = "job.sh"
	programFile = "mgsim"
	jobsFile    = "jobs.json"
	// tokenFile holds a word that only the script of the latest submission has. Slurm keeps
	// its own copy of a script, so by this a job knows that it has been superseded.
	tokenFile = "submission"
)

// path returns that of a file in the job's folder.SlurmDir.
func (j *Job) path(name string) string { return filepath.Join(j.Dir, folder.SlurmDir, name) }

//go:embed job.sh
var scriptText string

var scriptTemplate = template.Must(template.New(scriptFile).Funcs(template.FuncMap{"quote": quote}).Parse(scriptText))

// quote makes any text one word for the shell.
func quote(text string) string { return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'" }

// check refuses a job that cannot work, and makes its folder absolute.
func (j *Job) check() (err error) {
	replicas := 0
	for _, p := range j.Study.Points {
		replicas += p.Replicas
	}
	if j.Shards > replicas {
		return input.Errorf("--shards %d: there are only %d replicas to share; use fewer shards, or more --replicas",
			j.Shards, replicas)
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

// script returns the job script of the submission with the given token.
func (j *Job) script(token string) ([]byte, error) {
	fields := struct {
		Dir, Token                                         string
		Shards                                             int
		Directives                                         []string
		StudyFile, ShardsDir, SlurmDir, Program, TokenFile string
	}{
		Dir: j.Dir, Token: token, Shards: j.Shards,
		Directives: append([]string{"--job-name=mgsim"}, j.directives()...),
		StudyFile:  folder.ScenarioFile, ShardsDir: folder.ShardsDir, SlurmDir: folder.SlurmDir,
		Program: programFile, TokenFile: tokenFile,
	}
	if len(j.Study.Keys) > 0 {
		fields.StudyFile = folder.SweepFile
	}
	var text bytes.Buffer
	err := scriptTemplate.Execute(&text, fields)
	return text.Bytes(), err
}

// Print writes the job script, with the two commands that submit it as comments.
func (j Job) Print(w io.Writer) error {
	if err := j.check(); err != nil {
		return err
	}
	text, err := j.script("DRY-RUN")
	if err != nil {
		return err
	}
	text = append(text, "\n# Submitted as:\n"...)
	for _, args := range [][]string{j.arrayArgs(), j.mergeArgs("ARRAY-ID", "")} {
		for i := range args {
			args[i] = strings.ReplaceAll(quote(args[i]), "\n", "\n#")
		}
		text = fmt.Appendf(text, "#   sbatch %s\n", strings.Join(args, " "))
	}
	_, err = w.Write(text)
	return err
}
