using System;
using System.Text;

namespace Metasave
{
    /// <summary>Where a chain keeps what a verified read needs. A key from the server could be that of any record.</summary>
    static class StorageKeys
    {
        public static readonly byte[] Time = PrefixOf("Timestamp", "Now");

        /// <summary>With no account, the world's record.</summary>
        public static byte[] OfRecord(string pallet, uint game, byte[] account, Route route) => Bytes.Concat(
            PrefixOf(pallet, account == null ? "WorldDataMap" : "UserDataMap"),
            Twox.Hash64Concat(Bytes.Concat(BitConverter.GetBytes(game), account ?? new byte[0])),
            Twox.Hash64Concat(new[] { (byte)route }));

        static byte[] PrefixOf(string pallet, string item) =>
            Bytes.Concat(Twox.Hash128(Encoding.UTF8.GetBytes(pallet)), Twox.Hash128(Encoding.UTF8.GetBytes(item)));
    }
}
