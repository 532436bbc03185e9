import { execFileSync } from 'node:child_process';

export default function build() {
  // Set it to try a test again without waiting for a build.
  if (process.env.RTPIPE_BUILT) return;
  execFileSync('npm', ['run', '--silent', 'build'], { stdio: 'inherit' });
}
