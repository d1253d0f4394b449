//! A Substrate node for any solo-chain runtime file, sealed on demand and bound to loopback.

mod runtime_apis;

use clap::Parser;
use futures::{channel::mpsc, future, stream, StreamExt};
use sc_cli::SubstrateCli;
use sc_client_api::{BlockchainEvents, Finalizer};
use sc_consensus_manual_seal::{
    rpc::{ManualSeal, ManualSealApiServer},
    EngineCommand, ManualSealParams,
};
use sc_network::{config::FullNetworkConfiguration, Litep2pNetworkBackend, NotificationMetrics};
use sc_service::{ChainSpec, Configuration, Error, GenericChainSpec, TaskManager};
use sc_transaction_pool_api::TransactionPool;
use sp_blockchain::HeaderBackend;
use sp_runtime::{generic, traits::BlakeTwo256, OpaqueExtrinsic};
use std::{net::Ipv4Addr, num::NonZeroU64, path::PathBuf, sync::Arc, time::Duration};

type Header = generic::Header<u32, BlakeTwo256>;
type Block = generic::Block<Header, OpaqueExtrinsic>;
type Hash = sp_core::H256;
type Executor = sc_executor::WasmExecutor<sp_io::SubstrateHostFunctions>;
type Client = sc_service::TFullClient<Block, runtime_apis::RuntimeApi, Executor>;

#[derive(Parser)]
struct Cli {
    /// A raw chain specification.
    spec: PathBuf,
    /// Seal a block, empty or not, at this interval.
    #[arg(long, value_name = "MS")]
    block_time: Option<NonZeroU64>,
    /// Seal a block as soon as a transaction is ready.
    #[arg(long)]
    instant: bool,
    /// Finalize the block N below each new best one. Without it, only the engine RPCs finalize.
    #[arg(long, value_name = "N")]
    finality_lag: Option<u32>,
    #[command(flatten)]
    run: sc_cli::RunCmd,
}

impl SubstrateCli for Cli {
    fn impl_name() -> String {
        env!("CARGO_PKG_NAME").into()
    }
    fn impl_version() -> String {
        env!("CARGO_PKG_VERSION").into()
    }
    fn description() -> String {
        "A manual-seal Substrate node on 127.0.0.1".into()
    }
    fn author() -> String {
        "the indexer's developers".into()
    }
    fn support_url() -> String {
        "docs/real-node.md".into()
    }
    fn copyright_start_year() -> i32 {
        2026
    }

    fn load_spec(&self, _: &str) -> Result<Box<dyn ChainSpec>, String> {
        let spec: GenericChainSpec = GenericChainSpec::from_json_file(self.spec.clone())?;
        Ok(Box::new(spec))
    }
}

fn main() -> sc_cli::Result<()> {
    let mut cli = <Cli as SubstrateCli>::from_args();
    let network = &mut cli.run.network_params;
    let p2p = format!("/ip4/127.0.0.1/tcp/{}", network.port.unwrap_or(0));
    network.listen_addr = vec![p2p.parse().expect("a well-formed address")];
    network.bootnodes.clear();
    network.reserved_nodes.clear();
    network.reserved_only = true;
    network.no_mdns = true;
    network.ipfs_server = false;

    cli.create_runner(&cli.run)?.run_node_until_exit(|mut config| async {
        let endpoints = config.rpc.addr.as_mut().expect("RunCmd always lists its endpoints");
        endpoints.truncate(1);
        endpoints[0].listen_addr.set_ip(Ipv4Addr::LOCALHOST.into());
        endpoints[0].retry_random_port = false; // or clients would silently reach whichever node holds the port
        if let Some(prometheus) = &mut config.prometheus_config {
            prometheus.port.set_ip(Ipv4Addr::LOCALHOST.into());
        }
        config.dev_key_seed = None; // so that --dev needs no SessionKeys API
        Ok(start(&cli, config)?)
    })
}

fn start(cli: &Cli, config: Configuration) -> Result<TaskManager, Error> {
    let executor: Executor = sc_service::new_wasm_executor(&config.executor);
    let (client, backend, keystore, mut tasks) = sc_service::new_full_parts(&config, None, executor, Vec::new())?;
    let client: Arc<Client> = Arc::new(client);
    let essential = tasks.spawn_essential_handle();
    let pool = Arc::new(
        sc_transaction_pool::Builder::new(essential.clone(), client.clone(), config.role.is_authority().into())
            .with_options(config.transaction_pool.clone())
            .build(),
    );

    let (network, system_rpc_tx, tx_handler_controller, sync_service) =
        sc_service::build_network(sc_service::BuildNetworkParams {
            config: &config,
            net_config: FullNetworkConfiguration::<Block, Hash, Litep2pNetworkBackend>::new(&config.network, None),
            client: client.clone(),
            transaction_pool: pool.clone(),
            spawn_handle: tasks.spawn_handle(),
            spawn_essential_handle: essential.clone(),
            import_queue: sc_consensus_manual_seal::import_queue(Box::new(client.clone()), &essential, None),
            block_announce_validator_builder: None,
            warp_sync_config: None,
            block_relay: None,
            metrics: NotificationMetrics::new(None),
        })?;

    let (engine, requested) = mpsc::channel::<EngineCommand<Hash>>(1024);
    let seal =
        |create_empty| EngineCommand::SealNewBlock { create_empty, finalize: false, parent_hash: None, sender: None };
    let mut commands = vec![requested.boxed()];
    if let Some(ms) = cli.block_time {
        let mut clock = tokio::time::interval(Duration::from_millis(ms.get()));
        clock.set_missed_tick_behavior(tokio::time::MissedTickBehavior::Delay);
        commands.push(stream::poll_fn(move |context| clock.poll_tick(context).map(|_| Some(seal(true)))).boxed());
    }
    if cli.instant {
        let (arrivals, pool) = (pool.import_notification_stream(), pool.clone());
        commands
            .push(arrivals.filter(move |_| future::ready(pool.status().ready > 0)).map(move |_| seal(false)).boxed());
    }
    essential.spawn_blocking(
        "manual-seal",
        None,
        sc_consensus_manual_seal::run_manual_seal(ManualSealParams {
            block_import: client.clone(),
            env: sc_basic_authorship::ProposerFactory::new(
                tasks.spawn_handle(),
                client.clone(),
                pool.clone(),
                None,
                None,
            ),
            client: client.clone(),
            pool: pool.clone(),
            commands_stream: stream::select_all(commands),
            select_chain: sc_consensus::LongestChain::new(backend.clone()),
            consensus_data_provider: None,
            create_inherent_data_providers: |_, ()| async {
                Ok(sp_timestamp::InherentDataProvider::from_system_time())
            },
        }),
    );

    if let Some(lag) = cli.finality_lag {
        let client = client.clone();
        essential.spawn_blocking(
            "finality",
            None,
            client.import_notification_stream().for_each(move |_| {
                if let Err(error) = finalize_behind_best(&client, lag) {
                    log::warn!("Could not finalize: {error}");
                }
                future::ready(())
            }),
        );
    }

    let (rpc_client, rpc_pool) = (client.clone(), pool.clone());
    let rpc_builder = Box::new(move |_| {
        use pallet_transaction_payment_rpc::{TransactionPayment, TransactionPaymentApiServer};
        use substrate_frame_rpc_system::{System, SystemApiServer};
        let mut module = jsonrpsee::RpcModule::new(());
        module.merge(System::new(rpc_client.clone(), rpc_pool.clone()).into_rpc()).expect("distinct names");
        module.merge(TransactionPayment::new(rpc_client.clone()).into_rpc()).expect("distinct names");
        module.merge(ManualSeal::new(engine.clone()).into_rpc()).expect("distinct names");
        Ok(module)
    });

    sc_service::spawn_tasks(sc_service::SpawnTasksParams {
        config,
        client,
        backend,
        task_manager: &mut tasks,
        keystore: keystore.keystore(),
        transaction_pool: pool,
        rpc_builder,
        network,
        system_rpc_tx,
        tx_handler_controller,
        sync_service,
        telemetry: None,
        tracing_execute_block: None,
    })?;
    Ok(tasks)
}

fn finalize_behind_best(client: &Client, lag: u32) -> sp_blockchain::Result<()> {
    let chain = client.info();
    let height = chain.best_number.saturating_sub(lag);
    match client.hash(height)? {
        Some(hash) if height > chain.finalized_number => client.finalize_block(hash, None, true),
        _ => Ok(()),
    }
}
