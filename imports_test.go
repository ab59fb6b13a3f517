package mgsim_test

import (
	"os"
	"os/exec"
	"path"
	"slices"
	"strings"
	"testing"
)

// dependencies returns, for each package, all those of this module that it imports, directly or not.
func dependencies(t *testing.T) map[string][]string {
	t.Helper()
	list, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Deps " "}}`, "./...").Output()
	if err != nil {
		t.Fatal(err)
	}
	graph := map[string][]string{}
	for line := range strings.Lines(string(list)) {
		words := strings.Fields(line)
		graph[words[0]] = slices.DeleteFunc(words[1:], func(p string) bool { return !strings.HasPrefix(p, "mgsim/") })
	}
	return graph
}

func TestTheLayoutIsAsDocumented(t *testing.T) {
	page, err := os.ReadFile("docs/architecture.md")
	if err != nil {
		t.Fatal(err)
	}
	upper := []string{"internal/run", "internal/analysis", "internal/trace", "internal/present"}
	// Each folder, with those on which nothing in it may depend.
	barred := map[string][]string{
		"internal/base":              append([]string{"model", "engine", "internal/traits"}, upper...),
		"model":                      append([]string{"engine"}, upper...),
		"engine":                     append([]string{"checkpoint", "internal/base/atomicfile"}, upper...),
		"rng":                        append([]string{"model", "engine"}, upper...),
		"histogram":                  append([]string{"model", "engine"}, upper...),
		"checkpoint":                 append([]string{"model", "engine"}, upper...),
		"internal/analysis/estimate": {"internal/analysis/theory"},
		"internal/analysis/deep":     {"internal/analysis/theory"},
		"internal/analysis/theory":   {"internal/analysis/estimate", "internal/analysis/deep"},
	}
	within := func(pkg, folder string) bool { return strings.HasPrefix(pkg+"/", "mgsim/"+folder+"/") }
	graph := dependencies(t)
	for folder := range barred {
		if _, err := os.Stat(folder); err != nil {
			t.Errorf("the rule for %s checks nothing: %v", folder, err)
		}
	}
	for pkg, imports := range graph {
		if !strings.Contains(string(page), path.Base(pkg)+"`") {
			t.Errorf("docs/architecture.md does not name %s", pkg)
		}
		for folder, others := range barred {
			for _, other := range others {
				i := slices.IndexFunc(imports, func(imported string) bool { return within(imported, other) })
				if within(pkg, folder) && i >= 0 {
					t.Errorf("%s depends on %s", pkg, imports[i])
				}
			}
		}
	}
}
