// Package compat holds the tests of what each release has promised: its surface,
// and an upgrade from it. They build the releases from git history and treat the
// programs as black boxes. They need the build tag "compat", for embedded
// servers, or "integration", for real ones. See docs/testing.md.
package compat
