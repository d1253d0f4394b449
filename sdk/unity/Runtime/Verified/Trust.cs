using System;
using System.Linq;
using System.Text.RegularExpressions;
using System.Threading;
using System.Threading.Tasks;

namespace Metasave
{
    /// <summary>Who tells a verified read which block is final. All else is proved from that block's hash.</summary>
    public sealed class Trust
    {
        static readonly Regex HashForm = new Regex(@"^0x[0-9a-fA-F]{64}\z");

        internal readonly Func<Connection, Task<string>> FinalizedHash;

        Trust(Func<Connection, Task<string>> finalizedHash) { FinalizedHash = finalizedHash; }

        /// <summary>
        /// One node, or several that must all answer and agree, by ws or http URLs. Where there is no WebSocket, as in WebGL,
        /// a ws URL is asked over HTTP.
        /// </summary>
        public static Trust Nodes(params string[] urls)
        {
            if (urls == null || urls.Length == 0) throw new MetasaveException("BAD_OPTIONS", "Trust.Nodes needs at least one node's URL.");
            var parsed = Array.ConvertAll(urls, TrustedNode.ParseUrl);
            return new Trust(async connection =>
            {
                var nodes = Array.ConvertAll(parsed, url => new TrustedNode(connection, url));
                try { return await (nodes.Length == 1 ? nodes[0].FinalizedHash() : AgreedHash(nodes)); }
                finally { foreach (var node in nodes) node.Dispose(); }
            });
        }

        /// <summary>
        /// A function that gives a finalized block's hash in 0x-hex, as a light client would. It is called on the client's
        /// context, and has the client's <c>TimeoutMs</c>.
        /// </summary>
        public static Trust Function(Func<CancellationToken, Task<string>> finalizedHash)
        {
            if (finalizedHash == null) throw new MetasaveException("BAD_OPTIONS", "Trust.Function needs a function.");
            return new Trust(async connection =>
            {
                var given = await CallInTime(connection, finalizedHash);
                return HashOf(given) ?? throw new MetasaveException("BAD_OPTIONS", $"The trusted function gave {Json.Write(given)}, which is no block's hash.");
            });
        }

        /// <summary>In lower case. Null for what is no hash.</summary>
        internal static string HashOf(string text) => text != null && HashForm.IsMatch(text) ? text.ToLowerInvariant() : null;

        /// <summary>Ends also where the function does not heed its token.</summary>
        static async Task<string> CallInTime(Connection connection, Func<CancellationToken, Task<string>> function)
        {
            var timeoutMs = connection.Options.TimeoutMs;
            using (var ended = CancellationTokenSource.CreateLinkedTokenSource(connection.Lifetime.Token))
            {
                try
                {
                    var calling = function(ended.Token);
                    await Task.WhenAny(calling, connection.Platform.Delay(timeoutMs, ended.Token));
                    if (!calling.IsCompleted) throw new TimeoutException($"silent for {timeoutMs} ms");
                    return await calling;
                }
                catch (Exception error)
                {
                    connection.Lifetime.Token.ThrowIfCancellationRequested();
                    throw new MetasaveException("UNREACHABLE", $"The trusted function failed ({error.Message}).", true, 0, error);
                }
                finally { ended.Cancel(); }
            }
        }

        /// <summary>Nodes are rarely at one height, so this takes the lowest of their finalized blocks.</summary>
        static async Task<string> AgreedHash(TrustedNode[] nodes)
        {
            var hashes = await Task.WhenAll(nodes.Select(node => node.FinalizedHash()));
            var heights = await Task.WhenAll(nodes.Select((node, i) => node.HeightOf(hashes[i])));
            var lowest = Array.IndexOf(heights, heights.Min());
            var held = await Task.WhenAll(nodes.Select((node, i) => heights[i] == heights[lowest] ? Task.FromResult(hashes[i]) : node.HashAt(heights[lowest])));
            var other = Array.FindIndex(held, hash => hash != hashes[lowest]);
            if (other < 0) return hashes[lowest];
            throw new MetasaveException("NODES_DISAGREE",
                $"Finalized block {heights[lowest]} is {hashes[lowest]} on {nodes[lowest].Name}, and {held[other] ?? "missing"} on {nodes[other].Name}.");
        }
    }
}
