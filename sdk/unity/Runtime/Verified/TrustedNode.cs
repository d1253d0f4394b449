using System;
using System.Globalization;
using System.IO;
using System.Linq;
using System.Text;
using System.Text.RegularExpressions;
using System.Threading.Tasks;

namespace Metasave
{
    /// <summary>One read's questions to a node, one at a time. It shares the client's platform and timeout, and never its API key.</summary>
    sealed class TrustedNode : IDisposable
    {
        // Room for a header that announces a large set of validators.
        const int MaxReplySize = 4 << 20;
        static readonly Regex HeightForm = new Regex(@"^0x[0-9a-fA-F]{1,8}\z");

        readonly Connection connection;
        readonly Uri url;
        ISocket socket;

        public TrustedNode(Connection connection, Uri url)
        {
            this.connection = connection;
            this.url = url;
        }

        /// <summary>Without the path, in which providers put their keys.</summary>
        public string Name => $"{url.Scheme}://{url.Authority}";

        public static Uri ParseUrl(string text)
        {
            Uri url;
            if (Uri.TryCreate(text, UriKind.Absolute, out url) && Regex.IsMatch(url.Scheme, "^(http|ws)s?$")) return url;
            throw new MetasaveException("BAD_URL", $"\"{text}\" is not a node's URL. Give one such as wss://node.example.");
        }

        public async Task<string> FinalizedHash() =>
            Trust.HashOf((await Call("chain_getFinalizedHead")).String) ?? throw Failure("it gave no finalized hash");

        /// <summary>Null where it has no such block.</summary>
        public async Task<string> HashAt(long height) => Trust.HashOf((await Call("chain_getBlockHash", height)).String);

        public async Task<long> HeightOf(string hash)
        {
            var number = (await Call("chain_getHeader", hash))["number"].String ?? "";
            if (!HeightForm.IsMatch(number)) throw Failure("it has no header for its finalized block");
            return long.Parse(number.Substring(2), NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture);
        }

        public void Dispose() => socket?.Dispose();

        async Task<Json> Call(string method, params object[] parameters)
        {
            var request = Json.Write(new Fields { { "jsonrpc", "2.0" }, { "id", 1 }, { "method", method }, { "params", parameters } });
            Json reply;
            try { reply = Json.ParseOrNull(await Exchange(request)); }
            catch (Exception error)
            {
                connection.Lifetime.Token.ThrowIfCancellationRequested();
                throw Failure(error.Message, error);
            }
            if (!reply["error"].IsNull) throw Failure($"it refused {method}: {reply["error"]["message"].String}");
            if (!reply.Names.Contains("result")) throw Failure("it does not answer as a node does");
            return reply["result"];
        }

        async Task<string> Exchange(string request)
        {
            var cancellation = connection.Lifetime.Token;
            var timeoutMs = connection.Options.TimeoutMs;
            cancellation.ThrowIfCancellationRequested();
            if (socket == null && url.Scheme[0] == 'w' && !connection.Options.PollOnly)
            {
                socket = connection.Platform.CreateSocket();
                if (socket != null) await socket.Connect(url, null, timeoutMs, cancellation);
            }
            if (socket != null)
            {
                await socket.Send(request, cancellation);
                return await socket.Receive(timeoutMs, cancellation) ?? throw new TimeoutException($"silent for {timeoutMs} ms");
            }
            var reply = await connection.Platform.Send(new HttpCall
            {
                Url = Regex.Replace(url.AbsoluteUri, "^ws", "http"),
                Body = Encoding.UTF8.GetBytes(request),
                ContentType = "application/json",
                TimeoutMs = timeoutMs,
                MaxReplySize = MaxReplySize,
            }, cancellation);
            if (reply.Status / 100 != 2) throw new IOException($"it answered with HTTP {reply.Status}");
            return new Bytes(reply.Body).Text;
        }

        MetasaveException Failure(string reason, Exception cause = null) =>
            new MetasaveException("UNREACHABLE", $"Cannot ask the trusted node {Name} ({reason}).", true, 0, cause);
    }
}
