using System;
using System.Collections.Generic;
using System.Linq;
using System.Threading.Tasks;

namespace Metasave
{
    /// <summary>A record's proof as the server sent it. It has a proof's form and size, and nothing in it is believed yet.</summary>
    sealed class SentProof
    {
        // A key's path has at most one node for each of its nibbles, so a true proof has under 240.
        const int MostItems = 512;
        // Of all proofs of one read. In hex it is what a server sends at most, by default.
        const int MostBytes = 16 << 20;
        const int MaxReplySize = 2 * MostBytes + (1 << 20);

        public readonly Bytes Header, Key;
        public readonly List<byte[]> Items;

        SentProof(Json json)
        {
            if (!json["nodes"].IsArray) throw Malformed();
            Header = BytesOf(json["header"]);
            Key = BytesOf(json["key"]);
            Items = json["nodes"].Items.Select(BytesOf).ToList();
        }

        /// <summary>One for each record, in their order.</summary>
        public static async Task<List<SentProof>> Request(Connection connection, string block, List<Record> records)
        {
            var query = "query($at:At){" + string.Join(" ", records.Select(FieldOf)) + "}";
            // The trusted node may be ahead of the index, and Including waits for it.
            var variables = new Fields { { "at", new At { Hash = block, Including = block } } };
            Json answer;
            try { answer = await connection.Request(query, variables, connection.Lifetime.Token, maxReplySize: MaxReplySize); }
            catch (MetasaveException error) when (error.InnerException is ReplyTooLong) { throw TooBig($"an answer of over {MaxReplySize} bytes"); }
            return Read(records.Select((record, index) => answer["p" + index]).ToList());
        }

        public static List<SentProof> Read(List<Json> proofs)
        {
            if (proofs.Any(proof => proof["nodes"].Items.Count() > MostItems)) throw TooBig($"a proof of over {MostItems} items");
            var texts = proofs.SelectMany(proof => proof["nodes"].Items.Concat(new[] { proof["header"], proof["key"] }));
            if (texts.Sum(text => Math.Max(0L, (text.String?.Length ?? 0) / 2 - 1)) > MostBytes) throw TooBig($"proofs of over {MostBytes} bytes");
            return proofs.ConvertAll(proof => new SentProof(proof));
        }

        static string FieldOf(Record record, int index)
        {
            var player = record.Account == null ? "" : $",player:\"{record.Account.Hex}\"";
            return $"p{index}:proof(game:{record.Game}{player},route:{record.Route.ToString().ToUpperInvariant()},at:$at){{header key nodes}}";
        }

        static byte[] BytesOf(Json hex)
        {
            if (hex.String == null || !hex.String.StartsWith("0x", StringComparison.Ordinal)) throw Malformed();
            try { return Bytes.FromHex(hex.String).Data; }
            catch (FormatException) { throw Malformed(); }
        }

        static MetasaveException TooBig(string what) => new MetasaveException("PROOF_TOO_BIG", $"The server sent {what}.");

        static MetasaveException Malformed() => new MetasaveException("BAD_PROOF", "The server's answer does not have the form of a proof.");
    }
}
