//go:build unix

package outfile

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"

	"mgsim/internal/base/input"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// expect compares the whole of the current folder with some names and their contents.
func expect(t *testing.T, want map[string]string) {
	t.Helper()
	entries, err := os.ReadDir(".")
	check(t, err)
	got := map[string]string{}
	for _, entry := range entries {
		data, _ := os.ReadFile(entry.Name())
		got[entry.Name()] = string(data)
	}
	if fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestNoContentIsEverLost(t *testing.T) {
	t.Chdir(t.TempDir())
	var log strings.Builder
	for _, content := range []string{"", "measured", "second", "second", "third"} {
		check(t, File{Path: "m", Log: &log}.Write([]byte(content)))
	}
	expect(t, map[string]string{"m": "third", "m.bak": "measured", "m.bak2": "second"})
	if strings.Count(log.String(), "\n") != 2 || !strings.Contains(log.String(), "m.bak2") {
		t.Errorf("it said %q", &log)
	}
}

func TestFailureChangesNothing(t *testing.T) {
	t.Chdir(t.TempDir())
	check(t, os.WriteFile("m", []byte("measured"), 0o666))
	failure := errors.New("half way")
	err := File{Path: "m"}.Stream(func(w io.Writer) error {
		fmt.Fprint(w, "part")
		return failure
	})
	if !errors.Is(err, failure) {
		t.Errorf("got %v", err)
	}
	expect(t, map[string]string{"m": "measured"})
}

func TestRefusals(t *testing.T) {
	t.Chdir(t.TempDir())
	check(t, os.WriteFile("in", []byte("measured"), 0o666))
	check(t, os.Symlink("in", "soft"))
	check(t, os.Link("in", "hard"))
	for path, cause := range map[string]string{
		"./in": "reads", "soft": "reads", "hard": "reads", ".": "is a folder", "no/such": "make the folder",
	} {
		err := File{Flag: "--plot", Path: path, Inputs: []string{"a-built-in", "in"}}.Write([]byte("new"))
		if !input.IsBad(err) || !strings.Contains(err.Error(), cause) || !strings.Contains(err.Error(), "--plot") {
			t.Errorf("%s: got %v", path, err)
		}
	}
	expect(t, map[string]string{"in": "measured", "soft": "measured", "hard": "measured"})
}

func TestLinkAndPermissionsStay(t *testing.T) {
	t.Chdir(t.TempDir())
	check(t, os.WriteFile("real", []byte("old"), 0o600))
	check(t, os.Symlink("real", "link"))
	check(t, File{Path: "link"}.Write([]byte("new")))
	expect(t, map[string]string{"link": "new", "real": "new", "real.bak": "old"})
	if info, err := os.Stat("real"); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("got %v, %v", info, err)
	}
}

func TestPipesAndOpenFilesAreWrittenInPlace(t *testing.T) {
	t.Chdir(t.TempDir())
	reader, pipe, err := os.Pipe()
	check(t, err)
	defer reader.Close()
	redirected, err := os.Create("log")
	check(t, err)
	fmt.Fprint(redirected, "before ")
	for _, open := range []*os.File{pipe, redirected} {
		check(t, File{Path: fmt.Sprint("/dev/fd/", open.Fd())}.Write([]byte("data")))
		check(t, open.Close())
	}
	if data, _ := io.ReadAll(reader); string(data) != "data" {
		t.Errorf("the pipe has %q", data)
	}
	expect(t, map[string]string{"log": "before data"})
}
