package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"mgsim/internal/base/input"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/slurm"
)

func init() { commands = append(commands, submitCommand) }

func submitCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "submit SCENARIO --out DIR --shards N [-- SBATCH-ARGS]",
		Short: "Run a scenario as a Slurm job array",
		Long: "Run a scenario as a Slurm job array. Its tasks save and requeue themselves at the time limit,\n" +
			"and a last job merges them into DIR. Submitting again carries on.",
		Example: "  mgsim submit link.toml --out runs/link --shards 8 --time 2h -- --partition=short --cpus-per-task=2",
		Args: func(cmd *cobra.Command, args []string) error {
			if cmd.ArgsLenAtDash() >= 0 {
				args = args[:cmd.ArgsLenAtDash()]
			}
			return arguments(1, 1)(cmd, args)
		},
	}
	source := takesScenario(cmd, "horizon", "replicas", "seed", "deep")
	out := cmd.Flags().String("out", "", "the `DIR` for the run, which every node must see")
	shards := cmd.Flags().String("shards", "", "`N` tasks in the array")
	limit := cmd.Flags().String("time", "2h", "the `TIME` limit of a task, after which it is requeued")
	dry := cmd.Flags().Bool("dry-run", false, "print the job script, and write and submit nothing")
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		if *out == "" || *shards == "" {
			return input.Errorf("--out and --shards are both needed, as in\n%s", cmd.Example)
		}
		job := slurm.Job{Dir: *out, Args: args[1:]}
		if job.Study, err = source.study(args[0]); err != nil {
			return err
		}
		if job.Shards, err = parseCount("--shards", *shards, folder.MaxShards); err != nil {
			return err
		}
		if job.Time, err = parseDuration("--time", *limit); err != nil {
			return err
		}
		if *dry {
			return job.Print(cmd.OutOrStdout())
		}
		ids, err := job.Submit(cmd.Context(), cmd.ErrOrStderr())
		if err != nil {
			return err
		}
		where := ""
		if ids.Cluster != "" {
			where = ", to cluster " + ids.Cluster
		}
		fmt.Fprintf(cmd.OutOrStdout(), "Submitted job array %s and job %s, which merges it%s. "+
			"`mgsim status %s` shows the progress.\n", ids.Array, ids.Merge, where, *out)
		return nil
	}
	return cmd
}
