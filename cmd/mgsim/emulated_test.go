//go:build linux

package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"testing"
)

func buildFor(t *testing.T, arch string) string {
	t.Helper()
	program := filepath.Join(t.TempDir(), "mgsim")
	succeed(t, "env", "GOARCH="+arch, "CGO_ENABLED=0", "go", "build", "-o", program, ".")
	return program
}

// Each emulated CPU does the first part of a run, and must give the same bytes as
// this one for it. This one then extends it, which must equal its own longer run.
func TestOtherCPUsGiveTheSameBytes(t *testing.T) {
	if !thorough {
		t.Skip("this test builds for arm64 and needs qemu-user; .ci/run runs it")
	}
	amd64 := buildFor(t, "amd64")
	for name, program := range map[string][]string{
		"arm64":             {"qemu-aarch64", buildFor(t, "arm64")},
		"amd64 without FMA": {"qemu-x86_64", "-cpu", "Nehalem", amd64},
		"amd64 with AVX2":   {"qemu-x86_64", "-cpu", "Haswell", amd64},
	} {
		for family, args := range families {
			t.Run(name+"/"+family, func(t *testing.T) { sameOnBoth(t, program, slices.Concat(args, []string{"--set", "run.warmup=99"})) })
		}
		for _, time := range []string{"slots", "continuous"} {
			t.Run(name+"/every law in "+time, func(t *testing.T) {
				sameOnBoth(t, program, []string{"testdata/every-law.toml", "--set", "queue.time=" + time})
			})
		}
	}
}

func sameOnBoth(t *testing.T, program, family []string) {
	dir := t.TempDir()
	short, long := slices.Concat(family, []string{"--horizon", "1e5"}), slices.Concat(family, []string{"--horizon", "3e5"})
	succeed(t, program[0], slices.Concat(program[1:], runArgs(short, dir))...)
	if !bytes.Equal(resultIn(t, dir), unbroken(t, short)) {
		t.Fatal("the result differs")
	}
	if succeed(t, "mgsim", runArgs(long, dir)...); !bytes.Equal(resultIn(t, dir), unbroken(t, long)) {
		t.Fatal("the extended result differs")
	}
}

// A fused multiply-add rounds once where other CPUs round twice. Runs meet few of
// the inputs that would show it, so the compiler's output is searched instead.
func TestNothingThatDecidesAPathIsFused(t *testing.T) {
	if !thorough {
		t.Skip("this test builds for arm64; .ci/run runs it")
	}
	args := []string{"build", "-gcflags=-S"}
	for _, name := range []string{
		"rng", "model", "histogram", "engine/...", "internal/base/det", "internal/traits",
		"internal/analysis/facts", "internal/analysis/estimate", "internal/run/result",
	} {
		args = append(args, "mgsim/"+name)
	}
	cmd := exec.Command("go", args...)
	cmd.Env = append(os.Environ(), "GOARCH=arm64")
	listing, err := cmd.CombinedOutput()
	if err != nil || !bytes.Contains(listing, []byte("FMULD")) {
		t.Fatalf("%v\n%.2000s", err, listing)
	}
	for _, line := range regexp.MustCompile(`\(.*\)\s+FN?M(ADD|SUB)[DS]`).FindAll(listing, -1) {
		t.Errorf("wrap the product in float64(): %s", line)
	}
}
