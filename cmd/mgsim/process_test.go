//go:build unix

package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"
)

// thorough is set by .ci/run, which installs every tool and has time to spare.
var thorough = os.Getenv("MGSIM_TEST_TOOLS") == "required"

// lacks skips a test that needs a tool, or fails it where all should be there.
func lacks(t *testing.T, what string) {
	t.Helper()
	if thorough {
		t.Fatalf("this test needs %s", what)
	}
	t.Skipf("this test needs %s; .ci/run provides it", what)
}

// families has, for each family of models, a run of some tenths of a second.
var families = map[string][]string{
	"trains": {"daniels-blondia-1", "--horizon", "1e8", "--replicas", "5", "--set", "run.warmup=1e7"},
	"on-off": {"jelenkovic-lazar-20", "--horizon", "2e7", "--replicas", "5"},
	"starts": {"fiems-de-turck-autoregressive", "--horizon", "1e7", "--replicas", "5", "--set", "queue.buffer=50"},
	"bursts": {"addie-neame-zukerman-1", "--horizon", "1e6", "--replicas", "5"},
	"mixed":  {"boxma-two", "--horizon", "5e6", "--replicas", "5"},
}

func runArgs(family []string, dir string, more ...string) []string {
	return slices.Concat([]string{"run", "--deep", "0", "--out", dir}, family, more)
}

func succeed(t *testing.T, name string, args ...string) string {
	t.Helper()
	out, err := exec.Command(name, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s %q: %v\n%s", name, args, err, out)
	}
	return string(out)
}

func resultIn(t *testing.T, dir string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(dir, "result.json"))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func unbroken(t *testing.T, family []string) []byte {
	t.Helper()
	dir := t.TempDir()
	succeed(t, "mgsim", runArgs(family, dir)...)
	return resultIn(t, dir)
}

func statusOf(err error) int {
	var exit *exec.ExitError
	if errors.As(err, &exit) {
		return exit.ExitCode()
	}
	return 0
}

func await(t *testing.T, what string, ready func() bool) {
	t.Helper()
	for end := time.Now().Add(2 * time.Minute); !ready(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(end) {
			t.Fatalf("waited in vain for %s", what)
		}
	}
}

func hasCheckpoint(dir string) func() bool {
	return func() bool {
		entries, _ := os.ReadDir(filepath.Join(dir, "checkpoints"))
		return slices.ContainsFunc(entries, func(e os.DirEntry) bool { return strings.HasSuffix(e.Name(), ".zst") })
	}
}

func TestKilledAtRandomMoments(t *testing.T) {
	for name, family := range families {
		t.Run(name, func(t *testing.T) {
			want, random := unbroken(t, family), rand.New(rand.NewPCG(1, 1))
			kills := 6
			if thorough {
				kills = 100
			}
			for kills > 0 {
				dir := t.TempDir()
				for !finishes(t, family, dir, random, kills > 0) {
					kills--
				}
				if !bytes.Equal(resultIn(t, dir), want) {
					t.Fatal("the result differs from that of an unbroken run")
				}
			}
		})
	}
}

// finishes starts or resumes a run, may kill it at a random moment, and reports whether it got to its end.
func finishes(t *testing.T, family []string, dir string, random *rand.Rand, kill bool) bool {
	t.Helper()
	workers := fmt.Sprint(1 + random.IntN(4))
	cmd := exec.Command("mgsim", runArgs(family, dir, "--checkpoint-every", "2ms", "--workers", workers)...)
	var log bytes.Buffer
	cmd.Stderr = &log
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	if kill {
		if random.IntN(5) > 0 { // most kills wait until the process is at work; the others hit its start
			await(t, "a checkpoint", hasCheckpoint(dir))
		}
		time.Sleep(time.Duration(random.IntN(80_000)) * time.Microsecond)
		_ = cmd.Process.Kill() // it may have finished
	}
	err := cmd.Wait()
	if statusOf(err) > 0 || strings.Contains(log.String(), "damaged") {
		t.Fatalf("%v\n%s", err, &log)
	}
	return err == nil
}

// endless starts a run that only a signal ends, and waits until it has saved.
func endless(t *testing.T, dir string, output io.Writer) *exec.Cmd {
	t.Helper()
	cmd := exec.Command("mgsim", "run", "daniels-blondia-1", "--out", dir, "--horizon", "1e12",
		"--checkpoint-every", "10ms", "--workers", "1")
	cmd.Stdout, cmd.Stderr = output, output
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	watchdog := time.AfterFunc(time.Minute, func() { _ = cmd.Process.Kill() })
	t.Cleanup(func() { watchdog.Reset(0) })
	await(t, "a checkpoint", hasCheckpoint(dir))
	return cmd
}

func TestSignalsSaveAndExit75(t *testing.T) {
	// Under nohup a child would inherit an ignored SIGHUP, unless this process handles it.
	hangups := make(chan os.Signal, 1)
	signal.Notify(hangups, syscall.SIGHUP)
	defer signal.Stop(hangups)
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGUSR1} {
		dir, log := t.TempDir(), new(bytes.Buffer)
		cmd := endless(t, dir, log)
		if status := succeed(t, "mgsim", "status", dir); !strings.Contains(status, "running") {
			t.Errorf("status during a run: %s", status)
		}
		out, err := exec.Command("mgsim", "resume", dir).CombinedOutput()
		if statusOf(err) != exitBadInput || !bytes.Contains(out, []byte("in use")) {
			t.Errorf("a second process: %v\n%s", err, out)
		}
		if err := cmd.Process.Signal(signal); err != nil {
			t.Fatal(err)
		}
		err = cmd.Wait()
		if statusOf(err) != exitStopped || !bytes.Contains(resultIn(t, dir), []byte(`"complete": false`)) {
			t.Errorf("%v: %v\n%s", signal, err, log)
		}
	}
}

func TestClosedPipeLosesNothing(t *testing.T) {
	reader, writer, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	reader.Close()
	defer writer.Close()
	dir := t.TempDir()
	cmd := exec.Command("mgsim", runArgs(families["on-off"], dir)...)
	cmd.Stdout, cmd.Stderr = writer, writer
	if err := cmd.Run(); err != nil || !bytes.Equal(resultIn(t, dir), unbroken(t, families["on-off"])) {
		t.Errorf("got %v, or another result", err)
	}
}

// A limit on the size of files makes writes fail part of the way, as a full disk does.
func TestFullDiskKeepsTheLastGoodState(t *testing.T) {
	dir, family := t.TempDir(), []string{"addie-neame-zukerman-8c", "--replicas", "2", "--horizon", "2"}
	succeed(t, "mgsim", runArgs(family, dir, "--horizon", "1")...)
	before := resultIn(t, dir)
	limited := append([]string{"-c", `ulimit -f 8; exec mgsim "$@"`, "sh"}, runArgs(family, dir)...)
	out, err := exec.Command("sh", limited...).CombinedOutput()
	cause := []byte("cannot write " + filepath.Join(dir, "checkpoints"))
	if statusOf(err) != exitFailure || !bytes.Contains(out, cause) || !bytes.Equal(resultIn(t, dir), before) {
		t.Fatalf("%v\n%s", err, out)
	}
	log := succeed(t, "mgsim", runArgs(family, dir)...)
	if !strings.Contains(log, "at 50.0%") || strings.Contains(log, "damaged") {
		t.Errorf("it did not go on from the last good state:\n%s", log)
	}
	if !bytes.Equal(resultIn(t, dir), unbroken(t, family)) {
		t.Error("the result differs from that of an unbroken run")
	}
}

func TestReadOnlyFolder(t *testing.T) {
	top := t.TempDir()
	dir, program := filepath.Join(top, "run"), filepath.Join(top, "mgsim")
	succeed(t, "mgsim", "run", "boxma-one", "--horizon", "1e4", "--out", dir)
	const openToAll = `cp "$(command -v mgsim)" "$1" && chmod a+rx "$2" "$2/.." && chmod -R a+rX,a-w "$2/run"`
	succeed(t, "sh", "-c", openToAll, "sh", program, top)
	defer succeed(t, "chmod", "-R", "u+w", dir)
	as := func(args ...string) ([]byte, error) {
		cmd := exec.Command(program, args...)
		if os.Geteuid() == 0 { // root may write anywhere
			cmd.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: 65534, Gid: 65534}}
		}
		return cmd.CombinedOutput()
	}
	out, err := as("resume", dir, "--horizon", "1e5")
	if statusOf(err) != exitFailure || !bytes.Contains(out, []byte("permission denied")) {
		t.Errorf("resume: %v\n%s", err, out)
	}
	if out, err := as("status", dir); err != nil || !bytes.Contains(out, []byte("complete")) {
		t.Errorf("status: %v\n%s", err, out)
	}
}
