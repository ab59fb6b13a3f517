package main

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"mgsim/internal/present/chart"
)

func outputOf(t *testing.T, args ...string) []byte {
	t.Helper()
	var stdout, stderr bytes.Buffer
	if status := execute(t.Context(), args, strings.NewReader(""), &stdout, &stderr); status != 0 {
		t.Fatalf("mgsim %q exits with %d:\n%s", args, status, stderr.String())
	}
	return stdout.Bytes()
}

// The commands of a caption must print the very probabilities that its figure has. The manual
// must have those commands, and the caption's outcomes.
func TestACaptionsCommandsGiveItsData(t *testing.T) {
	manual, err := os.ReadFile("../../docs/gallery.md")
	if err != nil {
		t.Fatal(err)
	}
	t.Chdir(t.TempDir())
	name := "addie-neame-zukerman-figure-9"
	if thorough {
		name = "all"
	}
	var document reproduceDocument
	if err := json.Unmarshal(outputOf(t, "reproduce", name, "--out", ".", "--json"), &document); err != nil {
		t.Fatal(err)
	}
	for _, f := range document.Figures {
		lines := slices.Clone(f.Commands)
		for _, c := range f.Claims {
			lines = append(lines, fmt.Sprintf("| %s | %s |", chart.Unmarked(c.Claim), c.Outcome))
		}
		for _, line := range lines {
			if !bytes.Contains(manual, []byte(line+"\n")) {
				t.Errorf("docs/gallery.md lacks the line %q", line)
			}
		}

		printed := printedProbabilities(t, f.Commands)
		table, err := os.ReadFile(f.Name + ".csv")
		if err != nil {
			t.Fatal(err)
		}
		rows, err := csv.NewReader(bytes.NewReader(table)).ReadAll()
		if err != nil {
			t.Fatal(err)
		}
		simulated := 0
		for _, row := range rows[1:] {
			yAxis, source, y := row[1], row[3], row[5]
			if source == "curve" {
				continue
			}
			simulated++
			// P(Q = x), weights and ratios are computed from what the commands print.
			isPrinted := strings.Contains(yAxis, "> x") || strings.Contains(yAxis, "lost")
			if isPrinted && !printed[y] {
				t.Errorf("%s: no command prints %q", f.Name, row)
			}
		}
		if simulated == 0 {
			t.Errorf("%s has no simulation", f.Name)
		}
	}
}

// printedProbabilities runs some commands, and returns the values of p in their JSON, to the digits of a table.
func printedProbabilities(t *testing.T, commands []string) map[string]bool {
	printed := map[string]bool{}
	for _, command := range commands {
		args := strings.Fields(strings.ReplaceAll(command, "'", ""))[1:]
		if args[0] != "trace" {
			args = append(args, "--json")
		}
		for _, match := range regexp.MustCompile(`"p": ([^,\s]+)`).FindAllSubmatch(outputOf(t, args...), -1) {
			if p, err := strconv.ParseFloat(string(match[1]), 64); err == nil {
				printed[strconv.FormatFloat(p, 'g', 8, 64)] = true
			}
		}
	}
	return printed
}
