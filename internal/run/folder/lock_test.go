package folder

import (
	"context"
	"io/fs"
	"syscall"
	"testing"
	"time"

	"github.com/gofrs/flock"

	"mgsim/internal/base/input"
)

func TestOneProcessAtATime(t *testing.T) {
	dir := t.TempDir()
	unlock, err := Lock(dir)
	if err != nil || !Busy(dir) {
		t.Fatalf("the folder is not locked (%v)", err)
	}
	if _, err := Lock(dir); !input.IsBad(err) {
		t.Errorf("a second lock: %v", err)
	}
	unlock()
	if Busy(dir) {
		t.Error("the lock stays")
	}
}

func TestFileSystemWithoutLocks(t *testing.T) {
	defer func() { tryLock = (*flock.Flock).TryLockContext }()
	goesOn := map[syscall.Errno]bool{syscall.ENOLCK: true, 524: true, syscall.ENOSYS: true, syscall.EROFS: false}
	for errno, want := range goesOn {
		tryLock = func(*flock.Flock, context.Context, time.Duration) (bool, error) {
			return false, &fs.PathError{Op: "flock", Err: errno}
		}
		unlock, err := Lock(t.TempDir())
		if (err == nil) != want {
			t.Errorf("%v: got %v", errno, err)
		}
		if err == nil {
			unlock()
		}
	}
}
