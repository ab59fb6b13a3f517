// Package version names this build.
package version

import "runtime/debug"

// release is set by the release script, through the linker.
var release string

// String returns the release's version, or else the module's, or else "devel".
func String() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}
