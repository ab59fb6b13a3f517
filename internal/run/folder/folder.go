// Package folder guards the folder of a run: one process at a time, and one model.
package folder

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"

	"mgsim/internal/base/input"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
)

// SweepFile stands in the folder of a sweep where scenario.toml does in that of a run.
const SweepFile = "sweep.toml"

const lockFile = ".lock"

// Lock makes the folder if need be, and keeps other processes out of it. The
// system drops the lock when its process dies, so none is ever stale.
func Lock(dir string) (unlock func(), err error) {
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return nil, input.Errorf("%s is a file; name a folder for the results", dir)
	}
	if inBusySweep(dir) {
		return nil, InUse(dir)
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, fmt.Errorf("cannot make the folder for the results: %w", err)
	}
	lock := flock.New(filepath.Join(dir, lockFile), flock.SetPermissions(0o666), flock.SetFlag(os.O_CREATE|os.O_RDWR))
	// Locked holds the lock for an instant.
	ctx, cancel := context.WithTimeout(context.Background(), 200*time.Millisecond)
	defer cancel()
	switch _, err := lock.TryLockContext(ctx, 20*time.Millisecond); {
	case errors.Is(err, context.DeadlineExceeded):
		return nil, InUse(dir)
	case err != nil && !errors.Is(err, errors.ErrUnsupported): // some cluster file systems have no locks
		return nil, fmt.Errorf("cannot write in %s: %w", dir, err)
	}
	return func() { _ = lock.Unlock() }, nil // closing the file unlocks it in any case
}

// InUse is the error for a folder in which another process works.
func InUse(dir string) error {
	return input.Errorf("%s is in use: another mgsim process is running there and holds its lock; "+
		"watch it with `mgsim status`, or choose another folder", dir)
}

// Busy reports whether a process works in the folder, or in the sweep that it is a point of.
func Busy(dir string) bool { return Locked(dir) || inBusySweep(dir) }

func inBusySweep(dir string) bool {
	parent := filepath.Join(dir, "..")
	return Has(parent, SweepFile) && Locked(parent)
}

// Locked reports whether a process holds the folder's own lock.
func Locked(dir string) bool {
	lock := flock.New(filepath.Join(dir, lockFile), flock.SetFlag(os.O_RDONLY))
	free, err := lock.TryRLock()
	return err == nil && lock.Unlock() == nil && !free
}

// Has reports whether the folder has an entry of that name.
func Has(dir, name string) bool {
	_, err := os.Stat(filepath.Join(dir, name))
	return err == nil
}

// Study returns the run or sweep that a folder holds, with overrides as for --set.
func Study(dir string, sets ...string) (*scenario.Study, error) {
	for _, name := range []string{SweepFile, result.ScenarioFile} {
		if Has(dir, name) {
			return scenario.Open(filepath.Join(dir, name), sets...)
		}
	}
	if _, err := os.Stat(dir); errors.Is(err, fs.ErrNotExist) {
		return nil, input.Errorf("%s: no such folder; name the --out folder of a run", dir)
	}
	return nil, input.Errorf("%s holds no run: it has no %s; name the --out folder of one", dir, result.ScenarioFile)
}

// Holds returns the scenario in a folder, or nil if it has none. It refuses a
// folder with another model than s, or with results of unknown origin.
func Holds(dir string, s *scenario.Scenario) (*scenario.Scenario, error) {
	if Has(dir, SweepFile) {
		return nil, Taken(dir, "it holds a sweep")
	}
	if !Has(dir, result.ScenarioFile) {
		for _, name := range []string{result.File, result.TableFile, result.DeepFile, result.PageFile} {
			if Has(dir, name) {
				return nil, Taken(dir, fmt.Sprintf("it has a %s but no %s", name, result.ScenarioFile))
			}
		}
		return nil, nil
	}
	study, err := Study(dir)
	if err != nil {
		return nil, err
	}
	there, err := study.Single()
	if err != nil {
		return nil, Taken(dir, "its scenario.toml is a sweep")
	}
	if difference := scenario.Difference(s, there); difference != "" {
		return nil, Taken(dir, difference)
	}
	return there, nil
}

// Taken is the error for a folder whose results must not be overwritten.
func Taken(dir, reason string) error {
	return input.Errorf("%s holds a different scenario: %s; choose another folder with --out", dir, reason)
}
