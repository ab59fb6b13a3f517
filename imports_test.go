package mgsim_test

import (
	"os"
	"os/exec"
	"path"
	"regexp"
	"strings"
	"testing"
)

// The layers are the rows of the table in the manual, so that it stays true.
func TestImportsPointDown(t *testing.T) {
	page, err := os.ReadFile("docs/architecture.md")
	if err != nil {
		t.Fatal(err)
	}
	layer := map[string]int{}
	for i, row := range regexp.MustCompile("(?m)^\\| (`[^|]+)\\|").FindAllStringSubmatch(string(page), -1) {
		for name := range strings.SplitSeq(row[1], ",") {
			layer[path.Base(strings.Trim(name, " `"))] = i + 1
		}
	}
	list, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./...").Output()
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(list)) {
		words := strings.Fields(line)
		own := layer[path.Base(words[0])]
		if own == 0 {
			t.Errorf("%s is not in the table", words[0])
		}
		for _, imported := range words[1:] {
			if strings.HasPrefix(imported, "mgsim/") && layer[path.Base(imported)] <= own {
				t.Errorf("%s imports %s, which is not below it", words[0], imported)
			}
		}
	}
}
