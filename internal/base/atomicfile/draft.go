package atomicfile

import (
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"syscall"
	"time"
)

// Draft is the new content of a file. It lies beside the file under a hidden name
// until Commit puts it in place.
type Draft struct {
	path      string
	file      *os.File
	committed bool
}

var draftName = regexp.MustCompile(`^\.[0-9a-f]{16}\.tmp$`)

// NewDraft begins the new content of the file at path.
func NewDraft(path string) (*Draft, error) {
	name := filepath.Join(filepath.Dir(path), fmt.Sprintf(".%016x.tmp", rand.Uint64()))
	file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, cannotWrite(path, err)
	}
	return &Draft{path: path, file: file}, nil
}

// Name returns the path of the hidden file.
func (d *Draft) Name() string { return d.file.Name() }

// Write appends to the draft.
func (d *Draft) Write(data []byte) (int, error) {
	n, err := d.file.Write(data)
	return n, cannotWrite(d.path, err)
}

// Commit puts the draft in the place of the file. Unless previous is "", the old
// file is kept under that name.
func (d *Draft) Commit(previous string) error {
	err := d.commit(previous)
	if errors.As(err, new(*os.LinkError)) && mayPass(err) {
		return fmt.Errorf("%w (%w)", cannotWrite(d.path, err), ErrBlocked)
	}
	return cannotWrite(d.path, err)
}

// ErrBlocked is wrapped by the error for content that was written, but could not be put in
// place for a reason that may pass. The old content stands.
var ErrBlocked = errors.New("another program may have the file open")

func (d *Draft) commit(previous string) error {
	if err := d.file.Sync(); err != nil {
		return err
	}
	if err := d.file.Close(); err != nil {
		return err
	}
	movedAside := false
	if previous != "" {
		err := Rename(d.path, previous)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		movedAside = err == nil
	}
	if err := Rename(d.Name(), d.path); err != nil {
		if movedAside {
			_ = rename(previous, d.path) // failing that, the old content is still in previous
		}
		return err
	}
	d.committed = true
	return syncDir(filepath.Dir(d.path))
}

// Discard removes a draft that was not committed. What it cannot remove, Sweep will.
func (d *Draft) Discard() {
	if !d.committed {
		_ = d.file.Close()
		_ = os.Remove(d.Name())
	}
}

// Sweep removes, as far as it can, the drafts that a killed process left in a folder.
func Sweep(dir string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if draftName.MatchString(entry.Name()) {
			_ = os.Remove(filepath.Join(dir, entry.Name()))
		}
	}
}

// cannotWrite names the file that was meant in place of its draft. It passes nil on.
func cannotWrite(path string, err error) error {
	if err == nil {
		return nil
	}
	if cause := errors.Unwrap(err); cause != nil {
		err = cause
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}

// Tests put a failing file system and a clock of their own here.
var (
	rename = os.Rename
	sleep  = time.Sleep
)

// The pauses between attempts to rename double from the first to the longest, 5 s
// in all. That outlasts a virus scanner's look at a file, or a file server's hiccup.
const (
	firstPause   = 10 * time.Millisecond
	longestPause = 2560 * time.Millisecond
)

// Rename is os.Rename, but tries again for some seconds: on Windows a file cannot
// be replaced while any program has it open.
func Rename(from, to string) error {
	err := rename(from, to)
	for pause := firstPause; mayPass(err) && pause <= longestPause; pause *= 2 {
		sleep(pause)
		err = rename(from, to)
	}
	return err
}

// mayPass reports whether err is a fault that waiting might cure.
func mayPass(err error) bool {
	lasting := []error{fs.ErrNotExist, fs.ErrExist, syscall.EROFS, syscall.ENOSPC, syscall.EDQUOT}
	return err != nil && !slices.ContainsFunc(lasting, func(fault error) bool { return errors.Is(err, fault) })
}

// syncDir makes a rename durable, where the system can sync a folder.
func syncDir(dir string) error {
	if runtime.GOOS == "windows" {
		return nil
	}
	file, err := os.Open(dir)
	if err != nil {
		return err
	}
	defer file.Close()
	err = file.Sync()
	if errors.Is(err, syscall.EINVAL) || errors.Is(err, errors.ErrUnsupported) {
		return nil
	}
	return err
}
