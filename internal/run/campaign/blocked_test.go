package campaign

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"mgsim/internal/base/atomicfile"
	"mgsim/internal/run/folder"
)

var errBlocked = fmt.Errorf("cannot write a checkpoint (%w)", atomicfile.ErrBlocked)

// failSaves gives each save of a run with one worker the fault that it is to end with, or nil.
// Saves are counted from 1.
func failSaves(t *testing.T, fault func(n int, r *folder.Record) error) {
	n := 0
	saveRecord = func(store folder.Checkpoints, r *folder.Record) error {
		n++
		if err := fault(n, r); err != nil {
			return err
		}
		return store.Save(r)
	}
	t.Cleanup(func() { saveRecord = folder.Checkpoints.Save })
}

func TestBlockedCheckpointsCostNoWork(t *testing.T) {
	ctx, stop := context.WithTimeout(t.Context(), 2*time.Minute)
	defer stop()
	// Two replicas take turns on one worker. After the first save all are blocked, until the
	// fourth of replica 1, which by then has had to go on from an unsaved state.
	var blockedAt []float64 // by replica 1
	failSaves(t, func(n int, r *folder.Record) error {
		stopped := len(blockedAt) == 4
		if n == 1 || stopped {
			return nil
		}
		if r.Replica == 1 {
			blockedAt = append(blockedAt, r.Tally.Time)
		}
		if len(blockedAt) == 4 {
			stop()
			return nil
		}
		return errBlocked
	})
	var log strings.Builder
	s := study(t, families[0], "run.horizon=1e14", "run.replicas=2")
	if _, err := Run(ctx, s, t.TempDir(), Options{Workers: 1, Log: &log}); err != nil {
		t.Fatal(err)
	}
	if len(blockedAt) != 4 || !slices.IsSorted(blockedAt) {
		t.Errorf("replica 1 was to be saved at the times %v", blockedAt)
	}
	if strings.Count(log.String(), "the run goes on with its earlier checkpoints") != 1 {
		t.Errorf("the log is %q", log.String())
	}
}

func TestSavesThatMustSucceedEndTheRun(t *testing.T) {
	for _, c := range []struct {
		name    string
		horizon string
		from    int // the first save that fails
		fault   error
	}{
		{name: "blocked with none before", horizon: "1e14", from: 1, fault: errBlocked},
		{name: "blocked at a replica's end", horizon: "1000", from: 2, fault: errBlocked},
		{name: "a full disk", horizon: "1e14", from: 2, fault: syscall.ENOSPC},
	} {
		failSaves(t, func(n int, _ *folder.Record) error {
			if n == c.from {
				return c.fault
			}
			return nil
		})
		ctx, stop := context.WithTimeout(t.Context(), 30*time.Second)
		s := study(t, families[0], "run.horizon="+c.horizon)
		if _, err := Run(ctx, s, t.TempDir(), Options{Workers: 1, Log: io.Discard}); !errors.Is(err, c.fault) {
			t.Errorf("%s: got %v", c.name, err)
		}
		stop()
	}
}
