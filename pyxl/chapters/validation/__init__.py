"""Published figures beside ours, each study on its own inputs."""
