package slurm

// For sbatch a later option overrides an earlier one, the command line overrides SBATCH_*
// variables, and those override the #SBATCH lines of the script.

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// A task is warned a quarter of its time limit ahead, within these bounds. Slurm looks at
// the clock every 30 s, so a shorter warning could come too late; saving takes seconds.
const (
	shortestWarning = 35 * time.Second
	longestWarning  = 2 * time.Minute
)

// directives returns the options that the script relies on. None has a path, since the
// quoting of #SBATCH lines is not the shell's.
func (j *Job) directives() []string {
	warning := min(max(j.Time/4, shortestWarning), longestWarning)
	return []string{
		fmt.Sprint("--array=0-", j.Shards-1),
		fmt.Sprint("--time=", int(math.Ceil(j.Time.Minutes()))),
		fmt.Sprint("--signal=B:USR1@", int(warning.Seconds())),
		"--requeue",
		"--open-mode=append",
	}
}

// arrayArgs returns the arguments of sbatch for the job array.
func (j *Job) arrayArgs() []string {
	own := []string{"--parsable", "--chdir=" + j.path(""), j.output("shard-%a.log")}
	return slices.Concat(own, j.directives(), j.Args, []string{j.path(scriptFile)})
}

// mergeArgs returns those for the job that merges an array. Unless cluster is "", the array is there.
func (j *Job) mergeArgs(array, cluster string) []string {
	defaults := []string{"--parsable", "--chdir=" + j.path("")}
	fixed := []string{
		"--job-name=mgsim-merge", "--array=0", j.output("merge.log"),
		"--dependency=afterok:" + array, "--kill-on-invalid-dep=yes",
	}
	if cluster != "" { // the user may have offered several
		fixed = append(fixed, "--clusters="+cluster)
	}
	return slices.Concat(defaults, withoutSize(j.Args), fixed, []string{j.path(scriptFile), "merge"})
}

// output sends Slurm's own messages to a log. Slurm expands % in the whole path,
// and stops doing so at a backslash; the script then still logs the rest.
func (j *Job) output(pattern string) string {
	if strings.Contains(j.Dir, `\`) {
		return "--output=/dev/null"
	}
	return "--output=" + filepath.Join(strings.ReplaceAll(j.path(""), "%", "%%"), pattern)
}

// The options of sbatch that ask for more than one CPU. All but --exclusive need a value.
var (
	longSizeOptions = []string{
		"--exclusive", "--cpus-per-task", "--mincpus", "--nodes", "--ntasks", "--ntasks-per-node",
		"--ntasks-per-socket", "--ntasks-per-core", "--tasks-per-node", "--cpus-per-gpu",
	}
	shortSizeOptions = []string{"-c", "-n", "-N"}
)

// withoutSize drops the options that would give the merge, which is short, a task's CPUs.
func withoutSize(args []string) []string {
	var kept []string
	for i := 0; i < len(args); i++ {
		isSize, valueFollows := sizeOption(args[i])
		if !isSize {
			kept = append(kept, args[i])
		} else if valueFollows {
			i++
		}
	}
	return kept
}

// sizeOption reports whether a word is one of the size options, and its value the next word.
func sizeOption(word string) (isSize, valueFollows bool) {
	for _, option := range shortSizeOptions {
		if strings.HasPrefix(word, option) {
			return true, word == option
		}
	}
	// sbatch takes any beginning of a name that no other has; these need three letters or more.
	const shortest = len("--exc")
	name, _, hasValue := strings.Cut(word, "=")
	for _, option := range longSizeOptions {
		if len(name) >= shortest && strings.HasPrefix(option, name) {
			return true, !hasValue && option != "--exclusive"
		}
	}
	return false, false
}

// overruledVariables would change what the script relies on, or make sbatch wait for the
// job's end. The others, such as SBATCH_ACCOUNT, are the user's to set.
var overruledVariables = []string{
	"SBATCH_ARRAY_INX", "SBATCH_TIMELIMIT", "SBATCH_SIGNAL", "SBATCH_NO_REQUEUE", "SBATCH_OPEN_MODE",
	"SBATCH_OUTPUT", "SBATCH_WAIT",
}

// sizeVariables are to the merge as the size options are.
var sizeVariables = []string{"SBATCH_EXCLUSIVE", "SBATCH_CPUS_PER_GPU"}
