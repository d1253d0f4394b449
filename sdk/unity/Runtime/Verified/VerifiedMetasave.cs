using System;
using System.Collections.Generic;
using System.Linq;
using System.Threading.Tasks;

namespace Metasave
{
    public sealed class VerifiedOptions
    {
        /// <summary>Required.</summary>
        public Trust Trust;
        /// <summary>The oldest block to accept, by its proved time and this device's clock. Null for a chain that keeps no time.</summary>
        public TimeSpan? MaxAge = TimeSpan.FromMinutes(5);
        /// <summary>The pallet's name in the runtime.</summary>
        public string Pallet = "Metasave";
        /// <summary>How the chain writes accounts, which no proof tells. Default: Ethereum for a player of 20 bytes, or else prefix 42.</summary>
        public AddressForm? AddressForm;
    }

    public sealed class VerifiedEntries
    {
        /// <summary>By route, and then by key bytes. None has an <c>Author</c> or an <c>UpdatedAt</c>.</summary>
        public List<Entry> Entries { get; }
        public BlockRef Block { get; }

        internal VerifiedEntries(List<Entry> entries, BlockRef block)
        {
            Entries = entries;
            Block = block;
        }
    }

    /// <summary>Reads that take nothing on the server's word. Each is checked against a finalized block that a <see cref="Trust"/> names.</summary>
    public sealed class VerifiedMetasave
    {
        static readonly Route[] Routes = { Route.External, Route.Internal };

        internal Func<DateTime> Clock = () => DateTime.UtcNow;

        readonly Connection connection;
        readonly Trust trust;
        readonly TimeSpan? maxAge;
        readonly string pallet;
        readonly AddressForm? addressForm;

        /// <summary>It uses the client's platform, timeout and context, and ends with it.</summary>
        public VerifiedMetasave(MetasaveClient client, VerifiedOptions options)
        {
            if (client == null || options?.Trust == null) throw BadOptions("Verified reads need a client, and the option Trust.");
            if (options.MaxAge <= TimeSpan.Zero) throw BadOptions("MaxAge must be above zero, or null.");
            if (string.IsNullOrEmpty(options.Pallet)) throw BadOptions("Pallet must be the pallet's name in the runtime.");
            var prefix = options.AddressForm?.Ss58Prefix;
            if (prefix < 0 || prefix >= 1 << 14) throw BadOptions($"AddressForm is {prefix}, which is no SS58 prefix.");
            connection = client.Connection;
            trust = options.Trust;
            maxAge = options.MaxAge;
            pallet = options.Pallet;
            addressForm = options.AddressForm;
        }

        public Task<VerifiedEntries> World(uint game, Route? route = null, Bytes[] keys = null) =>
            connection.Run(() => ReadEntries(game, null, route, keys));

        /// <summary>A player's data in one game. No proof can list a player's games.</summary>
        public Task<VerifiedEntries> Player(string address, uint game, Route? route = null, Bytes[] keys = null) =>
            connection.Run(() => ReadEntries(game, AccountOf(address), route, keys));

        /// <summary>Whether a player meets all conditions, across games, at one block.</summary>
        public Task<Verdict> Check(string player, IEnumerable<Condition> conditions) => connection.Run(async () =>
        {
            var account = AccountOf(player);
            var tests = ConditionRules.ValidCopies(conditions);
            var records = tests.ConvertAll(test => new Record(pallet, test.Game, test.Scope == Scope.Player ? account : null, test.Route));
            var manifests = tests.Where(test => test.Number != null).Select(test => Record.OfManifest(pallet, test.Game));
            // With no condition, any record's proof shows the block.
            var state = await Prove(records.Concat(manifests).DefaultIfEmpty(new Record(pallet, 0, account, Route.External)));

            var values = tests.Select((test, i) => state.ValueAt(records[i], test.Key)).ToList();
            var results = tests.Select((test, i) =>
                ConditionRules.IsMet(test, values[i], test.Number == null ? null : state.TypeAt(records[i], test.Key), FormOf(account)));
            return new Verdict(results.ToList(), values, state.Block);
        });

        async Task<VerifiedEntries> ReadEntries(uint game, byte[] account, Route? route, Bytes[] keys)
        {
            if (keys != null && keys.Contains(null)) throw new MetasaveException("BAD_KEY", "A key is null.");
            var wanted = keys == null ? null : new HashSet<Bytes>(keys);
            var records = Routes.Where(each => each == (route ?? each)).Select(each => new Record(pallet, game, account, each)).ToList();
            if (records.Count == 0) throw new MetasaveException("BAD_INPUT", $"{route} is no route.");
            var state = await Prove(records.Concat(new[] { Record.OfManifest(pallet, game) }));

            var form = FormOf(account);
            var player = account == null ? null : Address.Of(account, form);
            var entries = records.SelectMany(record => state.ContentsOf(record)
                .Where(held => wanted == null || wanted.Contains(held.Key))
                .Select(held => new Entry(game, player, record.Route, held.Key, held.Value, ValueCodec.Read(state.TypeAt(record, held.Key), held.Value, form))));
            return new VerifiedEntries(entries.ToList(), state.Block);
        }

        async Task<ProvedState> Prove(IEnumerable<Record> wanted)
        {
            var records = wanted.GroupBy(record => record.StorageKey).Select(same => same.First()).ToList();
            connection.Lifetime.Token.ThrowIfCancellationRequested();
            var trustedHash = await trust.FinalizedHash(connection);
            var state = new ProvedState(trustedHash, pallet, records, await SentProof.Request(connection, trustedHash, records));
            // Last, so that a server gains nothing by holding back its answer.
            CheckAge(state.Block);
            return state;
        }

        void CheckAge(BlockRef block)
        {
            var age = Clock() - block.Time;
            if (maxAge == null || age <= maxAge) return;
            throw new MetasaveException("BLOCK_TOO_OLD", age == null
                ? $"Block {block.Height} has no time. If the chain keeps none, set MaxAge to null."
                : $"The trusted block {block.Height} is {age} old by this device's clock, and MaxAge is {maxAge}.", true);
        }

        byte[] AccountOf(string address)
        {
            var account = Address.CheckedPublicKey(address);
            if (account != null && account.Length == FormOf(account).AccountSize) return account;
            throw new MetasaveException("BAD_ADDRESS", $"\"{address}\" has a wrong checksum, or is no account of this chain.");
        }

        AddressForm FormOf(byte[] account) => addressForm ?? (account?.Length == 20 ? AddressForm.Ethereum : 42);

        static MetasaveException BadOptions(string message) => new MetasaveException("BAD_OPTIONS", message);
    }
}
