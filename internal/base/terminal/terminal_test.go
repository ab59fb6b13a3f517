package terminal

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
)

func TestGuardSpellsOutCommandsAndNothingElse(t *testing.T) {
	for text, want := range map[string]string{
		"a\x1b[2Jb":            `a\u001b[2Jb`,
		"\a\r\x7f\u009b\u202e": `\u0007\u000d\u007f\u009b\u202e`,
		"Daniëls\tα ≤ 2\n":     "Daniëls\tα ≤ 2\n",
		"caf\xe9\x1b":          "caf\xe9" + `\u001b`, // a name in Latin-1 must still open its file
	} {
		var got strings.Builder
		n, err := fmt.Fprint(Guard(Guard(&got)), text)
		if got.String() != want || n != len(text) || err != nil {
			t.Errorf("%q gives %q (%d bytes, %v), want %q", text, got.String(), n, err, want)
		}
	}
}

func TestGuardedJSONKeepsItsMeaning(t *testing.T) {
	const name = "a\x1b\u009b\x7f\u202eb"
	var document strings.Builder
	if err := json.NewEncoder(Guard(&document)).Encode(name); err != nil {
		t.Fatal(err)
	}
	var got string
	err := json.Unmarshal([]byte(document.String()), &got)
	if err != nil || got != name || strings.ContainsFunc(document.String(), acts) {
		t.Errorf("%q reads as %q, %v", document.String(), got, err)
	}
}

func TestShorten(t *testing.T) {
	for width, want := range map[int]string{-1: "", 2: "..", 3: "...", 5: "α\ufffd...", 6: "α\ufffdcdef"} {
		if got := Shorten("α\ncdef", width); got != want {
			t.Errorf("width %d: got %q, want %q", width, got, want)
		}
	}
}
