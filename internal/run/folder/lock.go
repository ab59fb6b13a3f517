package folder

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"syscall"
	"time"

	"github.com/gofrs/flock"

	"mgsim/internal/base/input"
)

// Locked holds the lock for an instant, so Lock keeps trying for a moment.
const (
	lockPatience = 200 * time.Millisecond
	lockRetry    = 20 * time.Millisecond
)

// tryLock is a variable so that tests can play a file system without locks.
var tryLock = (*flock.Flock).TryLockContext

// Lock makes the folder if need be, and keeps other processes out of it. The system
// drops the lock when its process dies, so none is ever stale. On a file system
// without locks it succeeds, and guards nothing.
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
	ctx, cancel := context.WithTimeout(context.Background(), lockPatience)
	defer cancel()
	_, err = tryLock(lock, ctx, lockRetry)
	if errors.Is(err, context.DeadlineExceeded) {
		return nil, InUse(dir)
	}
	if err != nil && !hasNoLocks(err) {
		return nil, fmt.Errorf("cannot write in %s: %w", dir, err)
	}
	return func() { _ = lock.Unlock() }, nil // closing the file unlocks it in any case
}

// hasNoLocks reports whether err is how a file system says that it has no locks: as
// ENOSYS or EOPNOTSUPP, as ENOLCK from NFS without its lock service, or as ENOTSUPP.
func hasNoLocks(err error) bool {
	const enotsupp = syscall.Errno(524) // internal to Linux, but Lustre and Cray DVS let it out
	return errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.ENOLCK) || errors.Is(err, enotsupp)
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
