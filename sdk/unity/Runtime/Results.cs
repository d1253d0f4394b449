using System.Collections.Generic;
using System.Linq;

namespace Metasave
{
    public enum Access { External, InternalExternal }

    public sealed class ChangePage
    {
        public List<Change> Changes { get; }
        public string Cursor { get; }
        public bool HasMore { get; }

        internal ChangePage(Json json)
        {
            Changes = json["changes"].Items.Select(change => new Change(change)).ToList();
            Cursor = json["cursor"].String;
            HasMore = json["hasMore"].IsTrue;
        }
    }

    public sealed class Permission
    {
        public uint Game { get; }
        public string Account { get; }
        public Access Access { get; }

        internal Permission(Json json)
        {
            Game = (uint)json["game"].Number.Value;
            Account = json["account"].String;
            Access = Place.ReadEnum<Access>(json["access"]);
        }
    }

    public sealed class Standing
    {
        /// <summary>Equal scores share a rank.</summary>
        public int Rank { get; }
        public string Player { get; }
        public int Score { get; }

        internal Standing(Json json)
        {
            Rank = json["rank"].Int.Value;
            Player = json["player"].String;
            Score = json["score"].Int.Value;
        }
    }

    public sealed class Verdict
    {
        public bool Passed { get; }
        /// <summary>One for each condition, in order.</summary>
        public List<bool> Results { get; }
        public List<Bytes> Values { get; }
        public BlockRef Block { get; }

        internal Verdict(Json json)
        {
            Passed = json["passed"].IsTrue;
            Results = json["results"].Items.Select(result => result.IsTrue).ToList();
            Values = json["values"].Items.Select(Bytes.Read).ToList();
            Block = BlockRef.Read(json["block"]);
        }

        internal Verdict(List<bool> results, List<Bytes> values, BlockRef block)
        {
            Passed = !results.Contains(false);
            Results = results;
            Values = values;
            Block = block;
        }
    }

    /// <summary>Blocks that the index went on without, both heights included. Reading one fails with BLOCK_IN_GAP.</summary>
    public sealed class Gap
    {
        public int FromHeight { get; }
        public int ToHeight { get; }

        internal Gap(Json json)
        {
            FromHeight = json["fromHeight"].Int.Value;
            ToHeight = json["toHeight"].Int.Value;
        }
    }

    public sealed class Status
    {
        internal const string Selection = "{version chain genesisHash firstHeight provedFrom chainHeight synced ss58Prefix tokenSymbol"
            + " tokenDecimals accountSize maxValueSize gaps{fromHeight toHeight}"
            + " best" + BlockRef.Selection + " finalized" + BlockRef.Selection + "}";

        readonly Json json;

        internal Status(Json json) { this.json = json; }

        public string Version => json["version"].String;
        public string Chain => json["chain"].String;
        public string GenesisHash => json["genesisHash"].String;
        public int? FirstHeight => json["firstHeight"].Int;
        public List<Gap> Gaps => json["gaps"].Items.Select(gap => new Gap(gap)).ToList();
        /// <summary>From this height on, the server proved each block against its state root. Null where there is no such height.</summary>
        public int? ProvedFrom => json["provedFrom"].Int;
        public BlockRef Best => BlockRef.Read(json["best"]);
        public BlockRef Finalized => BlockRef.Read(json["finalized"]);
        public int? ChainHeight => json["chainHeight"].Int;
        public bool Synced => json["synced"].IsTrue;
        public int Ss58Prefix => json["ss58Prefix"].Int.Value;
        /// <summary>In bytes: 32, or 20 where accounts are Ethereum's. Null where it is not known.</summary>
        public int? AccountSize => json["accountSize"].Int;
        public AddressForm AddressForm => AddressForm.Of(json);
        public string TokenSymbol => json["tokenSymbol"].String;
        public int? TokenDecimals => json["tokenDecimals"].Int;
        public int? MaxValueSize => json["maxValueSize"].Int;
    }
}
