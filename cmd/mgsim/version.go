package main

import (
	"fmt"
	"runtime"

	"github.com/spf13/cobra"

	"mgsim/engine"
	"mgsim/internal/base/version"
	"mgsim/internal/run/folder"
)

func init() { commands = append(commands, versionCommand) }

func versionCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "version",
		Short:   "Print the version, and the kernel that this CPU gets",
		Example: "  mgsim version",
		Args:    arguments(0, 0),
	}
	asJSON := jsonFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		k, err := engine.DefaultKernel()
		if err != nil {
			return err
		}
		d := struct {
			Version    string   `json:"version"`
			Kernel     string   `json:"kernel"`
			Kernels    []string `json:"kernels"`
			Stream     int      `json:"stream"`
			Checkpoint int      `json:"checkpoint"`
		}{
			Version: version.String(), Kernel: k, Kernels: engine.Kernels(),
			Stream: engine.StreamVersion, Checkpoint: folder.CheckpointFormat,
		}
		if *asJSON {
			return printJSON(cmd, d)
		}
		_, err = fmt.Fprintf(cmd.OutOrStdout(), "mgsim %s (%s, %s/%s; kernel %s, stream %d, checkpoint format %d)\n",
			d.Version, runtime.Version(), runtime.GOOS, runtime.GOARCH, d.Kernel, d.Stream, d.Checkpoint)
		return err
	}
	return cmd
}
