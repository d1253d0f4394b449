"""Follows a game's world with the standard library alone: python live_world.py [URL] [GAME]"""

import http.client
import json
import random
import sys
import time
import urllib.request

FEED = """query ($filter: Filter, $after: Cursor) {
  feed(filter: $filter, after: $after, snapshot: true, waitMs: 20000) {
    cursor
    messages { reset more changes { game player route key { hex } value { hex } } }
  }
}"""


def follow(url, feed_filter, api_key=""):
    """Yields {(game, player, route, key): value} each time that it has changed, across outages and forks."""
    entries, cursor, failures = {}, None, 0
    while True:
        body = json.dumps({"query": FEED, "variables": {"filter": feed_filter, "after": cursor}}).encode()
        request = urllib.request.Request(f"{url}/graphql", body, {"Content-Type": "application/json", "X-Api-Key": api_key})
        try:
            with urllib.request.urlopen(request, timeout=50) as response:
                reply = json.load(response)
        except (OSError, ValueError, http.client.HTTPException) as error:
            reply = {"errors": [{"message": str(error), "extensions": {"code": "UNREACHABLE"}}]}

        if "errors" in reply:
            error = reply["errors"][0]
            print(error["message"], file=sys.stderr)
            failures += 1
            # A cursor that stays ahead of the server is from a chain that was reset.
            code = error["extensions"]["code"]
            if code == "CURSOR_EXPIRED" or (code == "CURSOR_AHEAD" and failures > 8):
                cursor = None
            time.sleep(random.uniform(0.5, 1) * min(15, 0.125 * 2 ** min(failures, 7)))
            continue

        cursor, failures = reply["data"]["feed"]["cursor"], 0
        for message in reply["data"]["feed"]["messages"]:
            if message["reset"]:
                entries.clear()
            # A fork's retractions come as changes too, so they need no code of their own.
            for change in message["changes"]:
                place = (change["game"], change["player"], change["route"], bytes.fromhex(change["key"]["hex"][2:]))
                if change["value"]:
                    entries[place] = bytes.fromhex(change["value"]["hex"][2:])
                else:
                    entries.pop(place, None)
            if not message["more"]:
                yield entries


if __name__ == "__main__":
    server = sys.argv[1] if len(sys.argv) > 1 else "http://127.0.0.1:4350"
    game = int(sys.argv[2]) if len(sys.argv) > 2 else 1
    for world in follow(server, {"games": [game], "scope": "WORLD"}):
        kills = world.get((game, None, "EXTERNAL", b"Kills"))
        print("Kills:", kills and int.from_bytes(kills, "little", signed=True), flush=True)
