package slurm

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"
)

// sbatch submits a job, without some variables. It returns the job's id, and its cluster
// if the user has chosen one.
func sbatch(ctx context.Context, args, unset []string) (id, cluster string, err error) {
	out, err := call(ctx, func(variable string) bool { return slices.Contains(unset, variable) }, "sbatch", args...)
	if err != nil {
		return "", "", err
	}
	words := strings.Fields(out)
	if len(words) == 0 {
		return "", "", errors.New("sbatch printed no job id")
	}
	id, cluster, _ = strings.Cut(words[len(words)-1], ";")
	return id, cluster, nil
}

// squeuePauses come before the attempts to ask squeue, which fails now and then on a busy cluster.
var squeuePauses = []time.Duration{0, time.Second, 2 * time.Second}

// queued reports whether any task of the submission's array is waiting or running.
func (s Submission) queued(ctx context.Context) (bool, error) {
	// --jobs would be shorter, but fails for a job that Slurm has forgotten.
	args := []string{"--noheader", "--all", "--states=PENDING,RUNNING,SUSPENDED,CONFIGURING,REQUEUED", "--format=%F"}
	if s.Cluster != "" {
		args = append(args, "--clusters="+s.Cluster)
	}
	hidesJobs := func(variable string) bool {
		return strings.HasPrefix(variable, "SQUEUE_") || variable == "SLURM_CLUSTERS"
	}
	var (
		out string
		err error
	)
	for _, pause := range squeuePauses {
		time.Sleep(pause)
		if out, err = call(ctx, hidesJobs, "squeue", args...); err == nil {
			return slices.Contains(strings.Fields(out), s.Array), nil
		}
	}
	return false, err
}

// call runs a command without the environment variables to unset, and returns its output.
func call(ctx context.Context, unset func(variable string) bool, name string, args ...string) (string, error) {
	var stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Stderr = &stderr
	cmd.Env = slices.DeleteFunc(os.Environ(), func(setting string) bool {
		variable, _, _ := strings.Cut(setting, "=")
		return unset(variable)
	})
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s failed (%w): %s", name, err, strings.TrimSpace(stderr.String()))
	}
	return string(out), nil
}
