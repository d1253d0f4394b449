using System.Linq;
using System.Text;
using System.Text.RegularExpressions;

namespace Metasave
{
    public static class Address
    {
        const string Base58 = "123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz";
        static readonly Regex Form = new Regex(@"^(0[xX]([0-9a-fA-F]{40}|[0-9a-fA-F]{64})|[1-9A-HJ-NP-Za-km-z]{35,51})\z");

        /// <summary>
        /// A stable address for a player who has a platform id and no wallet. Nobody holds its key.
        /// It hides nothing: whoever can guess the id can find the player's data.
        /// </summary>
        public static string PlayerAddress(string @namespace, string id, int ss58Prefix = 42) =>
            PlayerAddress(@namespace, id, (AddressForm)ss58Prefix);

        /// <summary>The same in a chain's own form, such as <see cref="AddressForm.Ethereum"/>.</summary>
        public static string PlayerAddress(string @namespace, string id, AddressForm form)
        {
            if (form.Ss58Prefix < 0 || form.Ss58Prefix >= 1 << 14)
                throw new MetasaveException("BAD_ADDRESS", $"{form.Ss58Prefix} is no SS58 prefix.");
            if (new[] { @namespace, id }.Any(part => string.IsNullOrEmpty(part) || !Bytes.IsWellFormed(part)))
                throw new MetasaveException("BAD_ADDRESS", "A player's address needs a namespace and an id, both as non-empty text.");
            var space = Utf8(@namespace);
            var hash = Blake2b.Hash(Bytes.Concat(Utf8("metasave/player/1"), Bytes.Uint32(space.Length), space, Utf8(id)), 32);
            return Of(Bytes.Slice(hash, 0, form.AccountSize), form);
        }

        /// <summary>An address in any form, as the chain writes it. Null where it is none of that chain, or its checksum is wrong.</summary>
        public static string Format(string address, AddressForm form)
        {
            var key = CheckedPublicKey(address);
            return key?.Length == form.AccountSize ? Of(key, form) : null;
        }

        internal static string Of(byte[] key, AddressForm form)
        {
            if (form.Ss58Prefix == null) return new Bytes(key).Hex;
            var ss58Prefix = form.Ss58Prefix.Value;
            var prefix = ss58Prefix < 64
                ? new[] { (byte)ss58Prefix }
                : new[] { (byte)((ss58Prefix & 252) >> 2 | 64), (byte)(ss58Prefix >> 8 | (ss58Prefix & 3) << 6) };
            var checksum = Blake2b.Hash(Bytes.Concat(Utf8("SS58PRE"), prefix, key), 64);
            var bytes = Bytes.Concat(prefix, key, Bytes.Slice(checksum, 0, 2));
            var zeros = bytes.TakeWhile(next => next == 0).Count();
            var digits = Digits.Rebase(bytes.Select(next => (int)next), 256, 58);
            return new string('1', zeros) + new string(digits.Select(digit => Base58[digit]).Reverse().ToArray());
        }

        /// <summary>The public key, in hex, of an address in any form: the way to compare two. The server checks the checksum.</summary>
        public static string PublicKey(string address)
        {
            if (address == null || !Form.IsMatch(address))
                throw new MetasaveException("BAD_ADDRESS", $"\"{address}\" is neither SS58 nor 0x and 20 or 32 bytes.");
            if (address[0] == '0') return address.ToLowerInvariant();
            return new Bytes(Decode(address).Skip(2).Take(32).Reverse().ToArray()).Hex;
        }

        /// <summary>The bytes of an address in any form. Null where it is none, or its checksum is wrong.</summary>
        internal static byte[] CheckedPublicKey(string address)
        {
            if (address == null || !Form.IsMatch(address)) return null;
            var key = Bytes.FromHex(PublicKey(address)).Data;
            if (address[0] == '0') return key;
            var bytes = Decode(address);
            var prefix = bytes[35] == 0 ? bytes[34] : (bytes[35] & 63) << 2 | bytes[34] >> 6 | (bytes[34] & 63) << 8;
            return Of(key, prefix) == address ? key : null;
        }

        static byte[] Utf8(string text) => Encoding.UTF8.GetBytes(text);

        /// <summary>From the last byte, and padded with zeros.</summary>
        static byte[] Decode(string address) =>
            Digits.Rebase(address.Select(digit => Base58.IndexOf(digit)), 58, 256).Concat(new int[36]).Select(next => (byte)next).ToArray();
    }
}
