// Command bench holds the measurements that are too long for go test: speed
// beside the C baselines, and statistical studies. A study exits with status 1
// if it misses its target.
package main

import (
	"os"

	"github.com/spf13/cobra"
)

// studies is filled by the file of each study.
var studies []func() *cobra.Command

func main() {
	root := &cobra.Command{Use: "bench", Short: "Measure mgsim's speed and statistics", SilenceUsage: true}
	for _, study := range studies {
		root.AddCommand(study())
	}
	if root.Execute() != nil {
		os.Exit(1)
	}
}
