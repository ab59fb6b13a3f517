package folder_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"mgsim/internal/base/input"
	"mgsim/internal/run/folder"
)

func succeeds(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// storedRun copies a folder whose run.json names neither model nor seed, unless named is set.
func storedRun(t *testing.T, named bool) string {
	t.Helper()
	dir := t.TempDir()
	succeeds(t, os.CopyFS(dir, os.DirFS("../campaign/testdata/uneven-shards/whole/point-0")))
	if named {
		c, err := folder.Open(dir)
		succeeds(t, err)
		succeeds(t, folder.Plan{Model: c.Runs[0].Hash(), Seed: &c.Runs[0].Seed}.Write(dir))
	}
	return dir
}

func edit(t *testing.T, path, old, replacement string) {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil || !strings.Contains(string(text), old) {
		t.Fatalf("%s has no %q (%v)", path, old, err)
	}
	succeeds(t, os.WriteFile(path, []byte(strings.Replace(string(text), old, replacement, 1)), 0o666))
}

func TestFilesMustBelongTogether(t *testing.T) {
	cases := []struct {
		file, old, replacement string
		refusal                string // "" if the folder opens
		needsWitness           bool   // only run.json or a checkpoint can tell
	}{
		{file: "scenario.toml", old: "rate = 0.2", replacement: "rate = 0.3", refusal: "another model"},
		{file: "scenario.toml", old: "warmup = 0", replacement: "warmup = 9", refusal: "model", needsWitness: true},
		{file: "scenario.toml", old: "seed = 1", replacement: "seed = 2", refusal: "run.seed", needsWitness: true},
		{file: "scenario.toml", old: "horizon = 10000", replacement: "horizon = 99", refusal: "run.horizon"},
		{file: "scenario.toml", old: "replicas = 2", replacement: "replicas = 1", refusal: "run.replicas"},
		{file: "scenario.toml", old: "horizon = 10000", replacement: "horizon = 20000"},
		{file: "scenario.toml", old: "replicas = 2", replacement: "replicas = 3"},
		{file: "scenario.toml", old: "[run]", replacement: "[run] # a comment"},
		{file: "result.json", old: `"format": 1`, replacement: `"format": 9`, refusal: "format 9"},
		{file: "result.json", old: `"format": 1`, replacement: `"format": 9, "load": []`, refusal: "format 9"},
		{file: "result.json", old: `{`, replacement: `[`, refusal: "damaged"},
		{file: "run.json", old: `"format": 1`, replacement: `"format": 9`, refusal: "format 9"},
	}
	for _, c := range cases {
		for _, witnesses := range []string{"run.json and checkpoints", "run.json", "checkpoints", "none"} {
			dir := storedRun(t, strings.Contains(witnesses, "run.json"))
			if !strings.Contains(witnesses, "checkpoints") {
				succeeds(t, os.RemoveAll(filepath.Join(dir, folder.CheckpointDir)))
			}
			edit(t, filepath.Join(dir, c.file), c.old, c.replacement)
			_, err := folder.OpenResults(dir)
			opens := c.refusal == "" || c.needsWitness && witnesses == "none"
			refused := input.IsBad(err) && strings.Contains(err.Error(), c.refusal)
			if opens && err != nil || !opens && !refused {
				t.Errorf("%s in %s, witnessed by %s: got %v", c.replacement, c.file, witnesses, err)
			}
		}
	}
}

func TestDeepEstimatesMustBelongToo(t *testing.T) {
	for text, refusal := range map[string]string{`{"format": 1, "model": "x"}`: "model", `{"format": 99}`: "99"} {
		dir := storedRun(t, true)
		succeeds(t, os.WriteFile(filepath.Join(dir, folder.DeepFile), []byte(text), 0o666))
		if _, err := folder.Open(dir); !input.IsBad(err) || !strings.Contains(err.Error(), refusal) {
			t.Errorf("%s: got %v", text, err)
		}
	}
}

func TestReportsGoWithTheirResult(t *testing.T) {
	dir := storedRun(t, true)
	page := filepath.Join(dir, folder.PageFile)
	r, err := folder.ReadResult(dir)
	succeeds(t, err)
	succeeds(t, folder.WriteResult(dir, r))
	succeeds(t, os.WriteFile(page, []byte("page"), 0o666))
	folder.NewStamp(dir).Save()

	succeeds(t, folder.WriteResult(dir, r))
	if !folder.NewStamp(dir).Current() {
		t.Error("the same result made the page out of date")
	}
	edit(t, page, "page", "cut")
	if folder.NewStamp(dir).Current() {
		t.Error("a cut page is current")
	}
	folder.NewStamp(dir).Save()
	succeeds(t, os.WriteFile(filepath.Join(dir, folder.DeepFile), []byte("{}"), 0o666))
	if folder.NewStamp(dir).Current() {
		t.Error("the page is current beside new deep-tail estimates")
	}
	r.Complete = false
	succeeds(t, folder.WriteResult(dir, r))
	if folder.Has(dir, folder.PageFile) {
		t.Error("the page has outlived its result")
	}
}
