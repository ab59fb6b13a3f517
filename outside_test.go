package mgsim_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// The tests in testdata/outside run as a module of their own in another folder, so they see
// only what a user's program does.
func TestAModuleOutsideTheRepository(t *testing.T) {
	repository, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("testdata/outside")); err != nil {
		t.Fatal(err)
	}
	// With the repository's own requirements and sums, the module needs no network.
	for _, name := range []string{"go.mod", "go.sum"} {
		data, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		text := string(data)
		if name == "go.mod" {
			text = strings.Replace(text, "module mgsim", "module outside", 1)
			text += fmt.Sprintf("\nrequire mgsim v0.0.0\n\nreplace mgsim => %q\n", repository)
		}
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	cmd := exec.CommandContext(t.Context(), "go", "test", "-v", ".")
	cmd.Dir = dir
	output, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	for _, name := range []string{"TestBurrLaw", "TestOwnSimulator", "TestProgramOfTheFirstRelease"} {
		if !strings.Contains(string(output), "--- PASS: "+name) {
			t.Errorf("%s did not pass:\n%s", name, output)
		}
	}
}
