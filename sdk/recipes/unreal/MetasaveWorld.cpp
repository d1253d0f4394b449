#include "MetasaveWorld.h"

#include "Dom/JsonObject.h"
#include "Engine/World.h"
#include "HttpModule.h"
#include "Interfaces/IHttpResponse.h"
#include "Misc/Base64.h"
#include "Serialization/JsonSerializer.h"
#include "TimerManager.h"

static const TCHAR* FeedQuery = TEXT("query ($game: GameId!, $after: Cursor) { feed(filter: {games: [$game], scope: WORLD, route: EXTERNAL}, after: $after, snapshot: true, waitMs: 20000) { cursor messages { reset more changes { key { hex } value { base64 } } } } }");

bool UMetasaveWorld::GetInt(const FString& Key, int32& Value) const
{
	const FTCHARToUTF8 Utf8(*Key);
	const TArray<uint8>* Bytes = Entries.Find(TEXT("0x") + BytesToHex(reinterpret_cast<const uint8*>(Utf8.Get()), Utf8.Length()));
	if (!Bytes || Bytes->Num() != 4) return false;
	FMemory::Memcpy(&Value, Bytes->GetData(), 4);
	return true;
}

void UMetasaveWorld::BeginPlay()
{
	Super::BeginPlay();
	Poll();
}

void UMetasaveWorld::EndPlay(const EEndPlayReason::Type Reason)
{
	GetWorld()->GetTimerManager().ClearTimer(RetryTimer);
	Request->OnProcessRequestComplete().Unbind();
	Request->CancelRequest();
	Super::EndPlay(Reason);
}

void UMetasaveWorld::Poll()
{
	// Neither the query nor a cursor holds a character that JSON escapes.
	const FString After = Cursor.IsEmpty() ? FString(TEXT("null")) : FString::Printf(TEXT("\"%s\""), *Cursor);
	Request = FHttpModule::Get().CreateRequest();
	Request->SetURL(Server + TEXT("/graphql"));
	Request->SetVerb(TEXT("POST"));
	Request->SetHeader(TEXT("Content-Type"), TEXT("application/json"));
	if (!ApiKey.IsEmpty()) Request->SetHeader(TEXT("X-Api-Key"), ApiKey);
	Request->SetContentAsString(FString::Printf(TEXT("{\"query\":\"%s\",\"variables\":{\"game\":%lld,\"after\":%s}}"), FeedQuery, Game, *After));
	Request->SetTimeout(50);
	Request->OnProcessRequestComplete().BindUObject(this, &UMetasaveWorld::OnReply);
	Request->ProcessRequest();
}

void UMetasaveWorld::OnReply(FHttpRequestPtr, FHttpResponsePtr Response, bool bConnected)
{
	TSharedPtr<FJsonObject> Reply;
	if (!bConnected || !Response.IsValid() || !FJsonSerializer::Deserialize(TJsonReaderFactory<>::Create(Response->GetContentAsString()), Reply))
		return Retry();
	if (Reply->HasField(TEXT("errors")))
	{
		const TSharedPtr<FJsonObject> Error = Reply->GetArrayField(TEXT("errors"))[0]->AsObject();
		UE_LOG(LogTemp, Warning, TEXT("Metasave: %s"), *Error->GetStringField(TEXT("message")));
		// A cursor that stays ahead of the server is from a chain that was reset.
		const FString Code = Error->GetObjectField(TEXT("extensions"))->GetStringField(TEXT("code"));
		if (Code == TEXT("CURSOR_EXPIRED") || (Code == TEXT("CURSOR_AHEAD") && Failures > 8)) Cursor.Empty();
		return Retry();
	}

	const TSharedPtr<FJsonObject> Feed = Reply->GetObjectField(TEXT("data"))->GetObjectField(TEXT("feed"));
	Cursor = Feed->GetStringField(TEXT("cursor"));
	Failures = 0;
	for (const TSharedPtr<FJsonValue>& Item : Feed->GetArrayField(TEXT("messages")))
	{
		const TSharedPtr<FJsonObject> Message = Item->AsObject();
		if (Message->GetBoolField(TEXT("reset"))) Entries.Empty();
		// A fork's retractions come as changes too, so they need no code of their own.
		for (const TSharedPtr<FJsonValue>& Change : Message->GetArrayField(TEXT("changes")))
		{
			const FString Key = Change->AsObject()->GetObjectField(TEXT("key"))->GetStringField(TEXT("hex"));
			const TSharedPtr<FJsonObject>* Value;
			if (Change->AsObject()->TryGetObjectField(TEXT("value"), Value)) FBase64::Decode((*Value)->GetStringField(TEXT("base64")), Entries.Add(Key));
			else Entries.Remove(Key);
		}
		if (!Message->GetBoolField(TEXT("more"))) OnUpdated.Broadcast();
	}
	if (HasBegunPlay()) Poll();
}

void UMetasaveWorld::Retry()
{
	const float Seconds = FMath::FRandRange(0.5f, 1.f) * FMath::Min(15.f, 0.125f * FMath::Pow(2.f, static_cast<float>(++Failures)));
	GetWorld()->GetTimerManager().SetTimer(RetryTimer, this, &UMetasaveWorld::Poll, Seconds);
}
