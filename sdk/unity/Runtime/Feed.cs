using System;
using System.Collections.Generic;
using System.Diagnostics;
using System.Linq;
using System.Threading;
using System.Threading.Tasks;

namespace Metasave
{
    /// <summary>Connecting until first caught up, Reconnecting after any failure, Closed for good.</summary>
    public enum ConnectionState { Connecting, Live, Reconnecting, Closed }

    sealed class FeedMessage
    {
        public const string Selection = "{kind cursor reset more finalizedHeight block" + BlockRef.Selection + " changes" + Change.Selection + "}";

        public readonly string Kind, Cursor;
        public readonly bool Reset, More;
        public readonly int FinalizedHeight;
        public readonly BlockRef Block;
        public readonly List<Change> Changes;

        public FeedMessage(Json json)
        {
            Kind = json["kind"].String;
            Cursor = json["cursor"].String;
            Reset = json["reset"].IsTrue;
            More = json["more"].IsTrue;
            FinalizedHeight = json["finalizedHeight"].Int.Value;
            Block = BlockRef.Read(json["block"]);
            Changes = json["changes"].Items.Select(change => new Change(change)).ToList();
        }
    }

    /// <summary>The feed's messages, once each and in order. Each connection first catches up by plain requests, then streams or polls.</summary>
    sealed class Feed
    {
        const string Parameters = "$filter:Filter,$after:Cursor,$snapshot:Boolean!,$finality:Finality!";
        const string Arguments = "filter:$filter,after:$after,snapshot:$snapshot,finality:$finality";
        const string PollQuery = "query(" + Parameters + ",$waitMs:Int!){feed(" + Arguments + ",waitMs:$waitMs){cursor messages" + FeedMessage.Selection + "}}";
        const string StreamQuery = "subscription(" + Parameters + "){feed(" + Arguments + ")" + FeedMessage.Selection + "}";
        const int PollWaitMs = 20000;
        // After this many streams in a row that never worked, the feed polls for a while.
        const int StreamAttempts = 2;
        const int PollSpellMs = 60000;
        // A connection that lasts this long counts as one that worked.
        const int SteadyMs = 10000;

        public string Cursor;
        public Action<FeedMessage> OnMessage;
        public Action<ConnectionState, MetasaveException> OnState;
        public bool IsPolling { get; private set; }

        readonly Connection connection;
        readonly Json filter;
        readonly Finality finality;
        readonly CancellationToken cancellation;
        readonly Backoff backoff;
        int failedStreams;
        Stopwatch aheadFor;

        public Feed(Connection connection, Json filter, Finality finality, CancellationToken cancellation)
        {
            this.connection = connection;
            this.filter = filter;
            this.finality = finality;
            this.cancellation = cancellation;
            backoff = new Backoff(connection.Options);
        }

        /// <summary>Ends only by throwing: when it is cancelled, or refused for good.</summary>
        public async Task Run()
        {
            while (true)
            {
                var attempt = Stopwatch.StartNew();
                var retryAfterMs = 0;
                try { await Follow(); }
                catch (Exception thrown)
                {
                    cancellation.ThrowIfCancellationRequested();
                    var error = MetasaveException.From(thrown);
                    retryAfterMs = error.RetryAfterMs;
                    if (NeedsSnapshot(error)) Cursor = null;
                    else if (error.IsTransient || error.Code == "CURSOR_AHEAD") OnState(ConnectionState.Reconnecting, error);
                    else throw;
                }
                if (attempt.ElapsedMilliseconds > SteadyMs) backoff.Reset();
                await connection.Platform.Delay(backoff.Next(retryAfterMs), cancellation);
            }
        }

        // A replica that lags soon catches up. A chain that was reset never does.
        bool NeedsSnapshot(MetasaveException error)
        {
            if (error.Code != "CURSOR_AHEAD") return error.Code == "CURSOR_EXPIRED" || error.Code == "BAD_CURSOR";
            aheadFor = aheadFor ?? Stopwatch.StartNew();
            return aheadFor.ElapsedMilliseconds >= connection.Options.TimeoutMs;
        }

        async Task Follow()
        {
            while (await Poll(0)) { }
            OnState(ConnectionState.Live, null);
            using (var socket = connection.Options.PollOnly ? null : connection.Platform.CreateSocket())
            {
                IsPolling = socket == null || failedStreams >= StreamAttempts;
                for (var spell = Stopwatch.StartNew(); IsPolling && (socket == null || spell.ElapsedMilliseconds < PollSpellMs);) await Poll(PollWaitMs);
                failedStreams++;
                try { await Stream(socket); }
                // The same request has just been answered, so a refusal here is of streams, and polls can still get through.
                catch (MetasaveException error) { throw new MetasaveException(error.Code, error.Message, true); }
            }
        }

        /// <summary>Whether more follows at once.</summary>
        async Task<bool> Poll(int waitMs)
        {
            var variables = Variables();
            variables["waitMs"] = waitMs;
            var page = (await connection.Request(PollQuery, variables, cancellation, waitMs))["feed"];
            aheadFor = null;
            foreach (var message in page["messages"].Items) Deliver(message);
            Cursor = page["cursor"].String;
            return page["messages"].Items.LastOrDefault()["more"].IsTrue;
        }

        async Task Stream(ISocket socket)
        {
            var timeoutMs = connection.Options.TimeoutMs;
            var open = Stopwatch.StartNew();
            await socket.Connect(new Uri("ws" + connection.Url.Substring(4) + "/graphql"), "graphql-transport-ws", Math.Min(timeoutMs, SteadyMs), cancellation);
            await Send(socket, "connection_init", new Fields { { "apiKey", connection.Options.ApiKey } }.WithoutNulls());
            for (var isAsked = false; ;)
            {
                // A connection can die without a word, so silence is questioned.
                var text = await socket.Receive(isAsked ? timeoutMs : timeoutMs / 2, cancellation);
                if (text == null && isAsked) throw MetasaveException.Unreachable($"The socket was silent for {timeoutMs} ms.");
                isAsked = text == null;
                if (isAsked)
                {
                    await Send(socket, "ping", null);
                    continue;
                }
                var frame = Json.Parse(text);
                var type = frame["type"].String;
                if (type == "next" || open.ElapsedMilliseconds > SteadyMs) failedStreams = 0;
                if (type == "next") Deliver(Connection.DataOf(frame["payload"])["feed"]);
                else if (type == "ping") await Send(socket, "pong", null);
                else if (type == "error") throw MetasaveException.FromWire(frame["payload"]);
                else if (type == "complete") throw MetasaveException.Unreachable("The server ended the feed.");
                else if (type == "connection_ack")
                {
                    IsPolling = false;
                    await Send(socket, "subscribe", new Fields { { "query", StreamQuery }, { "variables", Variables() } }, "1");
                }
            }
        }

        Task Send(ISocket socket, string type, Fields payload, string id = null) =>
            socket.Send(Json.Write(new Fields { { "type", type }, { "id", id }, { "payload", payload } }.WithoutNulls()), cancellation);

        void Deliver(Json json)
        {
            cancellation.ThrowIfCancellationRequested();
            var message = new FeedMessage(json);
            Cursor = message.Cursor;
            backoff.Reset();
            OnMessage(message);
        }

        Fields Variables() =>
            new Fields { { "filter", filter }, { "after", Cursor }, { "snapshot", Cursor == null }, { "finality", finality } };
    }
}
