//go:build !race

package campaign

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"

	"mgsim/internal/base/input"
)

// The test runs itself in a process whose address space is too small for 9e6 active trains.
// The race detector cannot start in such a one.
func TestARunThatCannotFitIsRefusedAndDoesNotCrash(t *testing.T) {
	const marker, kilobytes = "MGSIM_TEST_CAPPED", 2_400_000
	if os.Getenv(marker) == "" {
		script := fmt.Sprintf(`ulimit -v %d && exec "$0" -test.run '^%s$'`, kilobytes, t.Name())
		cmd := exec.Command("sh", "-c", script, os.Args[0])
		cmd.Env = append(os.Environ(), marker+"=1", "GOMAXPROCS=2")
		if out, err := cmd.CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, out)
		}
		return
	}
	study := studyOfPool(t, "run.horizon=10", "source.0.arrival_rate=9",
		`source.0.length={law="geometric",mean=1e6}`, `queue={time="continuous",capacity=1e7}`)
	_, fromRun := Run(t.Context(), study, t.TempDir(), Options{Workers: 16, Log: io.Discard})
	_, fromSimulate := Simulate(t.Context(), study.Points[0].Scenario, 16)
	for _, err := range []error{fromRun, fromSimulate} {
		if !input.IsBad(err) || !strings.Contains(err.Error(), "ulimit -v") {
			t.Errorf("got %v", err)
		}
	}
}
