using System.Collections.Generic;
using System.Linq;
using System.Text;
using System.Text.RegularExpressions;

namespace Metasave
{
    public static class Address
    {
        const string Base58 = "123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz";
        static readonly Regex Form = new Regex(@"^(0[xX][0-9a-fA-F]{64}|[1-9A-HJ-NP-Za-km-z]{35,51})\z");

        /// <summary>
        /// A stable address for a player who has a platform id and no wallet. Nobody holds its key.
        /// It hides nothing: whoever can guess the id can find the player's data.
        /// </summary>
        public static string PlayerAddress(string @namespace, string id, int ss58Prefix = 42)
        {
            if (new[] { @namespace, id }.Any(part => string.IsNullOrEmpty(part) || !Bytes.IsWellFormed(part)))
                throw new MetasaveException("BAD_ADDRESS", "A player's address needs a namespace and an id, both as non-empty text.");
            var space = Utf8(@namespace);
            var key = Blake2b.Hash(Bytes.Concat(Utf8("metasave/player/1"), Bytes.Uint32(space.Length), space, Utf8(id)), 32);
            var prefix = ss58Prefix < 64
                ? new[] { (byte)ss58Prefix }
                : new[] { (byte)((ss58Prefix & 252) >> 2 | 64), (byte)(ss58Prefix >> 8 | (ss58Prefix & 3) << 6) };
            var checksum = Blake2b.Hash(Bytes.Concat(Utf8("SS58PRE"), prefix, key), 64);
            var bytes = Bytes.Concat(prefix, key, Bytes.Slice(checksum, 0, 2));
            var zeros = bytes.TakeWhile(next => next == 0).Count();
            var digits = Rebase(bytes.Select(next => (int)next), 256, 58);
            return new string('1', zeros) + new string(digits.Select(digit => Base58[digit]).Reverse().ToArray());
        }

        /// <summary>The public key, in hex, of an address in any form: the way to compare two. The server checks the checksum.</summary>
        public static string PublicKey(string address)
        {
            if (address == null || !Form.IsMatch(address))
                throw new MetasaveException("BAD_ADDRESS", $"\"{address}\" is neither SS58 nor 0x and 32 bytes.");
            if (address[0] == '0') return address.ToLowerInvariant();
            var bytes = Rebase(address.Select(digit => Base58.IndexOf(digit)), 58, 256).Concat(new int[34]);
            return new Bytes(bytes.Skip(2).Take(32).Reverse().Select(next => (byte)next).ToArray()).Hex;
        }

        static byte[] Utf8(string text) => Encoding.UTF8.GetBytes(text);

        /// <summary>Takes digits from the most significant, and gives them from the least.</summary>
        static List<int> Rebase(IEnumerable<int> digits, int from, int to)
        {
            var result = new List<int>();
            foreach (var digit in digits)
            {
                var carry = digit;
                for (var i = 0; i < result.Count || carry > 0; i++)
                {
                    if (i == result.Count) result.Add(0);
                    carry += result[i] * from;
                    result[i] = carry % to;
                    carry /= to;
                }
            }
            return result;
        }
    }
}
