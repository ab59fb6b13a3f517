package atomicfile

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

// contents lists the files of a folder as NAME=CONTENT.
func contents(t *testing.T, dir string) string {
	t.Helper()
	entries, err := os.ReadDir(dir)
	if err != nil {
		t.Fatal(err)
	}
	var words []string
	for _, entry := range entries {
		data, _ := os.ReadFile(filepath.Join(dir, entry.Name()))
		words = append(words, entry.Name()+"="+string(data))
	}
	return strings.Join(words, " ")
}

// blockRenames makes so many renames of a draft fail, and returns the time spent waiting.
func blockRenames(t *testing.T, failures int) (waited *time.Duration) {
	waited = new(time.Duration)
	rename = func(from, to string) error {
		if failures > 0 && draftName.MatchString(filepath.Base(from)) {
			failures--
			return &os.LinkError{Op: "rename", Old: from, New: to, Err: syscall.EACCES}
		}
		return os.Rename(from, to)
	}
	sleep = func(pause time.Duration) { *waited += pause }
	t.Cleanup(func() { rename, sleep = os.Rename, time.Sleep })
	return waited
}

func TestRotateKeepsOneGeneration(t *testing.T) {
	dir := t.TempDir()
	for _, step := range [][2]string{{"1", "a=1"}, {"2", "a=2 b=1"}, {"3", "a=3 b=2"}} {
		err := Rotate(filepath.Join(dir, "a"), filepath.Join(dir, "b"), []byte(step[0]))
		if got := contents(t, dir); err != nil || got != step[1] {
			t.Errorf("got %q, %v; want %q", got, err, step[1])
		}
	}
}

func TestBlockedRenameIsRetried(t *testing.T) {
	dir := t.TempDir()
	blockRenames(t, 5)
	if err := Write(filepath.Join(dir, "a"), []byte("new")); err != nil || contents(t, dir) != "a=new" {
		t.Errorf("got %q, %v", contents(t, dir), err)
	}
}

func TestLastingFailureLeavesTheOldFile(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "a")
	if err := Write(path, []byte("old")); err != nil {
		t.Fatal(err)
	}
	waited := blockRenames(t, 1000)
	if err := Write(path, []byte("old")); err != nil {
		t.Errorf("the same content was written again: %v", err)
	}
	err := Rotate(path, filepath.Join(dir, "b"), []byte("new"))
	if !errors.Is(err, syscall.EACCES) || !strings.HasPrefix(err.Error(), "cannot write "+path+": ") {
		t.Errorf("got %v", err)
	}
	if got := contents(t, dir); got != "a=old" || waited.Round(time.Second) != 5*time.Second {
		t.Errorf("got %q after %v", got, *waited)
	}
}

func TestOnlyARenameThatMayPassIsCalledBlocked(t *testing.T) {
	dir := t.TempDir()
	blockRenames(t, 0)
	for fault, blocked := range map[syscall.Errno]bool{
		syscall.EACCES: true, syscall.ENOSPC: false, syscall.EDQUOT: false, syscall.EROFS: false,
	} {
		rename = func(from, to string) error { return &os.LinkError{Op: "rename", Old: from, New: to, Err: fault} }
		err := Write(filepath.Join(dir, "a"), []byte("new"))
		if !errors.Is(err, fault) || errors.Is(err, ErrBlocked) != blocked {
			t.Errorf("%v: got %v", fault, err)
		}
	}
	if err := Write(filepath.Join(dir, "no-folder", "a"), nil); err == nil || errors.Is(err, ErrBlocked) {
		t.Errorf("a draft that cannot be made: got %v", err)
	}
}

func TestSweepRemovesOnlyDrafts(t *testing.T) {
	dir := t.TempDir()
	draft, err := NewDraft(filepath.Join(dir, "a"))
	if err != nil {
		t.Fatal(err)
	}
	draft.file.Close() // as by a kill
	if err := Write(filepath.Join(dir, ".mine.tmp"), []byte("1")); err != nil {
		t.Fatal(err)
	}
	Sweep(dir)
	if got := contents(t, dir); got != ".mine.tmp=1" {
		t.Errorf("got %q", got)
	}
}
