// Follows a game's world by long poll. Add "HTTP" and "Json" to the module's dependencies.
#pragma once

#include "CoreMinimal.h"
#include "Components/ActorComponent.h"
#include "Interfaces/IHttpRequest.h"
#include "MetasaveWorld.generated.h"

DECLARE_DYNAMIC_MULTICAST_DELEGATE(FMetasaveUpdated);

UCLASS(meta = (BlueprintSpawnableComponent))
class UMetasaveWorld : public UActorComponent
{
	GENERATED_BODY()

public:
	UPROPERTY(EditAnywhere, Category = Metasave)
	FString Server = TEXT("http://127.0.0.1:4350");

	UPROPERTY(EditAnywhere, Category = Metasave)
	int64 Game = 1;

	UPROPERTY(EditAnywhere, Category = Metasave)
	FString ApiKey;

	UPROPERTY(BlueprintAssignable, Category = Metasave)
	FMetasaveUpdated OnUpdated;

	/** False where there is no such entry, or it is no int32. */
	UFUNCTION(BlueprintPure, Category = Metasave)
	bool GetInt(const FString& Key, int32& Value) const;

protected:
	virtual void BeginPlay() override;
	virtual void EndPlay(const EEndPlayReason::Type Reason) override;

private:
	void Poll();
	void OnReply(FHttpRequestPtr, FHttpResponsePtr Response, bool bConnected);
	void Retry();

	/** By each key's hex: a key need not be text, and a map of FString ignores case. */
	TMap<FString, TArray<uint8>> Entries;
	FString Cursor;
	int32 Failures = 0;
	FHttpRequestPtr Request;
	FTimerHandle RetryTimer;
};
