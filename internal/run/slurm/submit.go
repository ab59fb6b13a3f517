package slurm

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"

	"mgsim/internal/base/atomicfile"
	"mgsim/internal/base/input"
	"mgsim/internal/run/campaign"
)

// Submission is the content of jobs.json: the jobs of the latest call of Submit.
type Submission struct {
	Array   string `json:"array"` // job ids
	Merge   string `json:"merge"`
	Cluster string `json:"cluster,omitempty"` // if the user chose one, as with -M
	Shards  int    `json:"shards"`
}

// Submit prepares the folder and submits the array and the job that merges it.
func (j Job) Submit(ctx context.Context, log io.Writer) (s Submission, err error) {
	if err := j.check(); err != nil {
		return s, err
	}
	if _, err := exec.LookPath("sbatch"); err != nil {
		return s, fmt.Errorf("%w; submit needs Slurm, so use a login node of the cluster, "+
			"or --dry-run to see the script", err)
	}
	if err := j.checkEarlier(ctx); err != nil {
		return s, err
	}
	if err := campaign.Prepare(j.Study, j.Dir, j.Shards, log); err != nil {
		return s, err
	}
	if err := j.install(); err != nil {
		return s, err
	}
	for _, variable := range overruledVariables {
		if _, set := os.LookupEnv(variable); set {
			fmt.Fprintf(log, "note: %s is ignored, since submit sets that itself\n", variable)
		}
	}

	s.Shards = j.Shards
	if s.Array, s.Cluster, err = sbatch(ctx, j.arrayArgs(), overruledVariables); err != nil {
		return s, err
	}
	s.Merge, _, err = sbatch(ctx, j.mergeArgs(s.Array, s.Cluster), slices.Concat(overruledVariables, sizeVariables))
	if err != nil {
		err = fmt.Errorf("the array is job %s, but the job that merges it was not accepted; "+
			"submit again when it has ended: %w", s.Array, err)
	}
	return s, errors.Join(err, j.remember(s))
}

func (j *Job) remember(s Submission) error {
	data, err := json.Marshal(s)
	if err != nil {
		return err
	}
	return atomicfile.Write(j.path(jobsFile), append(data, '\n'))
}

// checkEarlier refuses to cross an earlier submission in the same folder.
func (j *Job) checkEarlier(ctx context.Context) error {
	var earlier Submission
	if data, err := os.ReadFile(j.path(jobsFile)); err != nil || json.Unmarshal(data, &earlier) != nil {
		return nil //nolint:nilerr // there was none, and the token and the shards' own locks still hold
	}
	queued, err := earlier.queued(ctx)
	if err != nil {
		return fmt.Errorf("cannot tell whether job array %s still works in %s, so try again later: %w",
			earlier.Array, j.Dir, err)
	}
	if queued {
		cancel := "scancel " + earlier.Array
		if earlier.Cluster != "" {
			cancel = fmt.Sprintf("scancel -M %s %s", earlier.Cluster, earlier.Array)
		}
		return input.Errorf("%s is in use: its job array %s is still in the queue; wait for it, or end it with `%s`",
			j.Dir, earlier.Array, cancel)
	}
	if earlier.Shards != j.Shards {
		return input.Errorf("--shards %d: the work in %s is cut into %d shards; keep that number, "+
			"or choose another --out", j.Shards, j.Dir, earlier.Shards)
	}
	return nil
}

// install supersedes all earlier jobs, and writes the script and a copy of this program,
// so that a task requeued days later finds the same one, where its node can see it.
func (j *Job) install() error {
	token := rand.Text()
	script, err := j.script(token)
	if err != nil {
		return err
	}
	self, err := os.Executable()
	if err != nil {
		return err
	}
	program, err := os.ReadFile(self)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(j.path(""), 0o777); err != nil {
		return err
	}
	if err := atomicfile.Write(j.path(tokenFile), []byte(token+"\n")); err != nil {
		return err
	}
	for name, data := range map[string][]byte{scriptFile: script, programFile: program} {
		if err := atomicfile.Write(j.path(name), data); err != nil {
			return err
		}
		if err := os.Chmod(j.path(name), 0o755); err != nil {
			return err
		}
	}
	return nil
}
