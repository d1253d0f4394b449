using System;
using System.Collections.Generic;
using System.Linq;

namespace Metasave
{
    /// <summary>Some records at a trusted block. Making it checks their proofs.</summary>
    sealed class ProvedState
    {
        const int PalletPrefixSize = 16;
        static readonly DateTime Epoch = new DateTime(1970, 1, 1, 0, 0, 0, DateTimeKind.Utc);

        public readonly BlockRef Block;
        readonly string pallet;
        readonly Dictionary<Bytes, SortedDictionary<Bytes, Bytes>> contents = new Dictionary<Bytes, SortedDictionary<Bytes, Bytes>>();
        readonly Dictionary<uint, Manifest> manifests = new Dictionary<uint, Manifest>();

        public ProvedState(string trustedHash, string pallet, List<Record> records, List<SentProof> proofs)
        {
            this.pallet = pallet;
            try
            {
                var header = new Header(proofs[0].Header.Data, Bytes.FromHex(trustedHash));
                DateTime? time = null;
                for (var i = 0; i < records.Count; i++)
                {
                    if (proofs[i].Header != proofs[0].Header) throw new FormatException("Its headers differ.");
                    CheckKey(proofs[i].Key, records[i]);
                    var proof = new ReadProof(header.StateRoot, proofs[i].Items, header.Hasher);
                    time = TimeOf(proof.ValueOf(StorageKeys.Time));
                    contents[records[i].StorageKey] = Record.ContentsOf(proof.ValueOf(records[i].StorageKey.Data));
                }
                Block = BlockRef.Final(header.Height, trustedHash, time);
            }
            catch (FormatException fault)
            {
                throw new MetasaveException("BAD_PROOF", $"The server's proof for block {trustedHash} does not hold. {fault.Message}");
            }
        }

        public SortedDictionary<Bytes, Bytes> ContentsOf(Record record) => contents[record.StorageKey];

        /// <summary>Null where the record has no such entry.</summary>
        public Bytes ValueAt(Record record, Bytes key)
        {
            Bytes value;
            return ContentsOf(record).TryGetValue(key, out value) ? value : null;
        }

        /// <summary>Null for an undeclared key. The record of the game's manifest must be among those proved.</summary>
        public DeclaredType TypeAt(Record record, Bytes key)
        {
            Manifest manifest;
            if (!manifests.TryGetValue(record.Game, out manifest))
            {
                var published = ValueAt(Record.OfManifest(pallet, record.Game), Manifest.Key);
                manifests[record.Game] = manifest = published == null ? null : Manifest.Parse(published);
            }
            return manifest?.DeclarationOf(record.Scope, record.Route, key)?.Type;
        }

        /// <summary>Under a wrong key any record is truly absent, so a slip must not pass for an empty save.</summary>
        void CheckKey(Bytes sent, Record record)
        {
            if (sent == record.StorageKey) return;
            if (sent.Data.Skip(PalletPrefixSize).SequenceEqual(record.StorageKey.Data.Skip(PalletPrefixSize)))
                throw new MetasaveException("BAD_OPTIONS", $"The server's chain has no Metasave under the name \"{pallet}\". Set the option Pallet.");
            throw new FormatException($"Its key for {record} is not {record.StorageKey.Hex}: it is of another record, or the chain's Pallet has another layout.");
        }

        static DateTime? TimeOf(byte[] stored)
        {
            var ms = stored?.Length == 8 ? BitConverter.ToInt64(stored, 0) : 0;
            var isDate = ms > 0 && ms <= (DateTime.MaxValue - Epoch).Ticks / TimeSpan.TicksPerMillisecond;
            return isDate ? Epoch.AddTicks(ms * TimeSpan.TicksPerMillisecond) : (DateTime?)null;
        }
    }
}
