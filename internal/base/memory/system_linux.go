package memory

import (
	"fmt"
	"math"
	"os"
	"strings"

	"golang.org/x/sys/unix"
)

const (
	arenaBytes = 64 << 20 // Go maps its heap in pieces of this size, and so does glibc for each thread
	stackBytes = 8 << 20  // of a thread that glibc starts
)

// systemLimits returns the limits that Linux adds. Go can use idle bytes of its heap without asking.
func systemLimits(idle int64) (limits []Limit) {
	if available, ok := bytesIn("/proc/meminfo", "MemAvailable:"); ok {
		limits = append(limits, Limit{Name: "beside this machine's other programs", Free: available, Soft: true})
	}
	for _, r := range []struct {
		resource  int
		name, key string
		perThread int64
	}{
		{resource: unix.RLIMIT_AS, name: "under ulimit -v", key: "VmSize:", perThread: arenaBytes + stackBytes},
		{resource: unix.RLIMIT_DATA, name: "under ulimit -d", key: "VmData:", perThread: stackBytes},
	} {
		var rlimit unix.Rlimit
		if unix.Getrlimit(r.resource, &rlimit) != nil || rlimit.Cur >= math.MaxInt64 {
			continue
		}
		mapped, _ := bytesIn("/proc/self/status", r.key) // without /proc, the limit alone is the best guess
		unmapped := max(int64(rlimit.Cur)-mapped-r.perThread, 0)
		limits = append(limits, Limit{Name: r.name, Free: unmapped + idle, PerThread: r.perThread})
	}
	return limits
}

// bytesIn reads a line such as "VmSize:  1234 kB".
func bytesIn(path, key string) (int64, bool) {
	text, err := os.ReadFile(path)
	_, rest, found := strings.Cut(string(text), key)
	if err != nil || !found {
		return 0, false
	}
	var kilobytes int64
	_, err = fmt.Sscan(rest, &kilobytes)
	return kilobytes << 10, err == nil
}
