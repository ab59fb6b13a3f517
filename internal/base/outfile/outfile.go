// Package outfile is the one rule for a file that the user names as output, as with
// --out or --plot:
//
//   - A file that the command reads is refused.
//   - The file appears whole or not at all.
//   - Other content that it had is kept as NAME.bak, or NAME.bak2 and so on, and the
//     user is told. No backup is ever replaced.
//   - A link is followed. A device or a pipe is simply written to.
package outfile

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"mgsim/internal/base/atomicfile"
	"mgsim/internal/base/input"
)

// File is a file that the user has named as output.
type File struct {
	Flag   string // that named it, such as "--out"
	Path   string
	Inputs []string  // the files that the command reads; "-" is standard input, and other words do no harm
	Log    io.Writer // is told of a backup; may be nil
}

// Check refuses a file that Write would refuse. Call it before long work.
func (f File) Check() error {
	info, err := os.Stat(f.Path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		if _, err := os.Stat(filepath.Dir(f.Path)); err != nil {
			return input.Errorf("%s %s: %w; make the folder first", f.Flag, f.Path, errors.Unwrap(err))
		}
		return nil
	case err != nil:
		return input.Errorf("%s: %w", f.Flag, err)
	case info.IsDir():
		return input.Errorf("%s %s is a folder; name a file", f.Flag, f.Path)
	case !info.Mode().IsRegular():
		return nil
	case f.isInput(info):
		return input.Errorf("%s %s is the file that this command reads; choose another name", f.Flag, f.Path)
	}
	// Renaming would get round the protection of a read-only file.
	file, err := os.OpenFile(f.Path, os.O_WRONLY, 0)
	if err != nil {
		return fmt.Errorf("%s: %w", f.Flag, err)
	}
	return file.Close()
}

func (f File) isInput(output fs.FileInfo) bool {
	for _, name := range f.Inputs {
		info, err := os.Stat(name)
		if name == "-" {
			info, err = os.Stdin.Stat()
		}
		if err == nil && os.SameFile(info, output) {
			return true
		}
	}
	return false
}

// Write makes data the content of the file.
func (f File) Write(data []byte) error {
	return f.Stream(func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// Stream makes what produce writes the content of the file. If produce fails, the
// file stays as it was. The writer has no buffer.
func (f File) Stream(produce func(io.Writer) error) error {
	if err := f.Check(); err != nil {
		return err
	}
	old, err := os.Stat(f.Path)
	exists := err == nil
	if exists && (!old.Mode().IsRegular() || namesDescriptor(f.Path)) {
		return appendTo(f.Path, produce)
	}
	path := followLinks(f.Path)
	draft, err := atomicfile.NewDraft(path)
	if err != nil {
		return err
	}
	defer draft.Discard()
	if exists {
		_ = os.Chmod(draft.Name(), old.Mode().Perm()) // some file systems have no permissions
	}
	if err := produce(draft); err != nil {
		return err
	}
	if !exists || old.Size() == 0 || sameContent(path, draft.Name()) {
		return draft.Commit("")
	}
	backup := freeBackupName(path)
	if err := draft.Commit(backup); err != nil {
		return err
	}
	if f.Log != nil {
		fmt.Fprintf(f.Log, "note: the old content of %q is kept in the backup %q\n", f.Path, backup)
	}
	return nil
}

// namesDescriptor reports whether path stands for a file that the shell has opened.
// That may be a regular file, but replacing it would cut the shell off from it.
func namesDescriptor(path string) bool {
	return path == "/dev/stdout" || path == "/dev/stderr" ||
		strings.HasPrefix(path, "/dev/fd/") || strings.HasPrefix(path, "/proc/self/fd/")
}

func appendTo(path string, produce func(io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	return errors.Join(produce(file), file.Close())
}

// followLinks returns the file that path leads to, which need not exist yet. Check
// has refused a loop of links.
func followLinks(path string) string {
	target, err := os.Readlink(path)
	if err != nil {
		return path
	}
	if filepath.IsAbs(target) {
		return followLinks(target)
	}
	dir, err := filepath.EvalSymlinks(filepath.Dir(path))
	if err != nil {
		return path
	}
	return followLinks(filepath.Join(dir, target))
}

func freeBackupName(path string) string {
	name := path + ".bak"
	for n := 2; ; n++ {
		if _, err := os.Lstat(name); err != nil {
			return name
		}
		name = fmt.Sprint(path, ".bak", n)
	}
}

// sameContent compares two files, which may be too large for memory.
func sameContent(a, b string) bool {
	sumA, errA := digest(a)
	sumB, errB := digest(b)
	return errA == nil && errB == nil && sumA == sumB
}

func digest(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	hash := sha256.New()
	_, err = io.Copy(hash, file)
	return string(hash.Sum(nil)), err
}
