"""Serves moto on a free port of loopback, prints the port, and stops when its parent closes standard input."""

import sys

from moto.awslambda.models import LayerVersion
from moto.server import ThreadedMotoServer

# Without this, moto cannot resolve a Ref to a layer version.
LayerVersion.physical_resource_id = property(lambda version: version.arn)

server = ThreadedMotoServer(ip_address="127.0.0.1", port=0, verbose=False)
server.start()
print(server.get_host_and_port()[1], flush=True)
sys.stdin.read()
